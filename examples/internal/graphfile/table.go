package graphfile

import (
	"bytes"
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
	firstIDs  uint32    // the number of vertices in the first row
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

// sample returns the first rows, and rewinds.
func (t *table) sample() ([]sampleRow, error) {
	defer t.lines.rewind()
	var rows []sampleRow
	for len(rows) < sampleRows && !t.lines.sampled(len(rows)) {
		line, ok := t.lines.next()
		if !ok {
			break
		}
		t.line = t.lines.number
		if _, isSep := sepLine(trim(line)); isSep && len(rows) == 0 || isComment(trim(line)) {
			continue
		}
		fields, err := t.row(line)
		if err != nil {
			return nil, err
		}
		// A spreadsheet quotes a comment that has the separator in it.
		if len(fields) > 1 || len(fields) == 1 && !isComment(fields[0]) {
			rows = append(rows, sampleRow{t.line, cloneFields(fields)})
		}
	}
	return rows, t.inputError()
}

func cloneFields(fields [][]byte) [][]byte {
	out := make([][]byte, len(fields))
	for i, f := range fields {
		out[i] = bytes.Clone(f)
	}
	return out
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
		t.note(rows[0].line, titleNote, rows[0].show(t.sep))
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
	if len(line) > 0 && line[0]-'0' <= 9 {
		return false
	}
	if line = trim(line); !isComment(line) {
		return false
	}
	if hasAt(line, 0, "#N/A") || hasAt(line, 0, "#REF!") || hasAt(line, 0, "#VALUE!") {
		return false // a spreadsheet's error, not to be passed over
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
