package graphfile

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"
)

// table reads edge lists, CSV and TSV, which differ only in their separator.
type table struct {
	*loader
	splitter
	cols       columns
	header     [][]byte
	numeric    bool // the sample's ids are all numbers
	width      int  // of the header or the first row, whichever is wider
	lateWeight int  // the column in which a weight would be, had the sample any
	claim      claim

	line      int64 // where the current row starts
	firstRow  [][]byte
	firstLine int64
	doubt     sampleRow // the first row, while it may yet be a header
	shortest  int       // the fewest fields in any row so far
	words     wordCount
	name      []byte

	notedCodePage, notedWide, notedHash bool
}

func (ld *loader) readTable(head []sampleLine) error {
	sep, err := ld.detectSeparator(head)
	if err != nil {
		return err
	}
	ld.weights.semicolons = sep == ';'
	t := &table{loader: ld, splitter: splitter{sep: sep, more: ld.lines}, lateWeight: -1, shortest: maxFields}
	above, err := t.layOut(head)
	if err != nil {
		return err
	}
	ld.lines.release()
	for line, ok := ld.lines.next(); ok; line, ok = ld.lines.next() {
		if t.line = ld.lines.number; t.line <= above || t.skipsComment(line) {
			continue
		}
		fields, err := t.row(line)
		if err == nil && len(fields) > 0 {
			err = t.edge(fields)
		}
		if err != nil {
			return err
		}
	}
	if err := ld.inputError(); err != nil {
		return err
	}
	return t.checkWhole()
}

// row splits the row that starts with line.
func (t *table) row(line []byte) ([][]byte, error) {
	fields, err := t.split(line)
	if err != nil {
		if t.lines.err != nil {
			return nil, t.inputError()
		}
		return nil, t.errorAt(t.line, "%w", err)
	}
	// Lists of numbers that were edited by hand mix tabs and spaces.
	if len(fields) == 1 && t.sep == '\t' && t.lines.number == t.line && line[0]-'0' <= 9 && bytes.IndexByte(line, '\t') < 0 {
		t.sep = ' '
		mixed, _ := t.split(line)
		t.sep = '\t'
		if len(mixed) > 1 && isInteger(mixed[0]) && isInteger(mixed[1]) {
			return mixed, nil
		}
		return t.split(line)
	}
	return fields, nil
}

// layOut finds the header and the columns, and returns the number of lines
// above the edges.
func (t *table) layOut(head []sampleLine) (above int64, err error) {
	rows, err := t.sample()
	if err != nil {
		return 0, err
	}
	if len(head) == 0 {
		return 0, t.errorAt(1, "the file is empty")
	}
	if len(rows) == 0 {
		return 0, t.errorAt(head[len(head)-1].number, "the file has no edges, only comments or empty rows")
	}
	start, header, err := t.findData(rows)
	if err != nil {
		return 0, err
	}
	if start > 0 && rows[0].line != header.line {
		title := rows[0].show(t.sep)
		if more := start - 1 - min(1, len(header.fields)); more > 0 {
			title += fmt.Sprintf(", with all down to line %d,", rows[more].line)
		}
		t.note(rows[0].line, titleNote, title)
	}
	data := rows[start:]
	if t.header = header.fields; t.header == nil {
		above = data[0].line - 1
		header = t.commentHeader(head, data[0])
	} else {
		above = header.line + int64(bytes.Count(bytes.Join(t.header, nil), []byte("\n")))
		if hasRowNames(header, data, head) {
			header.fields = slices.Insert(slices.Clone(header.fields), 0, nil)
		}
	}
	if err := t.readComments(head, above+1); err != nil {
		return 0, err
	}
	if err := t.chooseColumns(header, data); err != nil {
		return 0, err
	}
	if t.header != nil && len(data) > 1 && t.isUnitsRow(data[0]) {
		t.note(data[0].line, "%s is skipped as a row of units", data[0].show(t.sep))
		above, data = data[1].line-1, data[1:]
	}
	t.width = len(header.fields)
	if len(data) > 0 {
		if !t.mirror && t.header != nil && data[0].has([]byte("Undirected")) { // Gephi's Type column
			t.note(data[0].line, "this edge is marked Undirected, but edges are read as directed without -undirected")
		}
		t.width = max(t.width, len(data[0].fields))
		t.numeric = isInteger(cell(data[0].fields, t.cols.from)) && isInteger(cell(data[0].fields, t.cols.to))
	}
	for _, l := range head {
		if t.line = l.number; t.header == nil && l.number <= above && l.number != header.line {
			t.skipsComment(l.text) // for its note
		}
	}
	return above, nil
}

// skipsComment says whether line is a comment. Below the header of a CSV or TSV
// file, a row of names may start with # (a hashtag); elsewhere it gets a note.
func (t *table) skipsComment(line []byte) bool {
	if line = trim(line); !isComment(line) {
		return false
	}
	if r, _ := utf8.DecodeRune(line[1:]); t.numeric && t.cols.from == 0 || !unicode.IsLetter(r) {
		return true
	}
	if bytes.Count(line, []byte{t.sep}) < t.width-1 {
		return true
	}
	isEdge := t.header != nil && t.sep != ' '
	if !t.notedHash {
		if t.notedHash = true; isEdge {
			t.note(t.line, "%s is read as an edge; put a space after the first character if it is a comment", show(line))
		} else {
			t.note(t.line, "%s is skipped as a comment; put the first name in quotes if it is an edge", show(line))
		}
	}
	return !isEdge
}
