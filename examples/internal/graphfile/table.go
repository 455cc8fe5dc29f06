package graphfile

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"
)

// table reads edge lists, CSV and TSV, which differ only in their separator. Its
// own fields are settled from the top of the file, and then only read.
type table struct {
	*loader
	cols        columns
	header      [][]byte
	first       sampleRow // of the edges
	numeric     bool      // its ends are numbers
	narrowFirst bool      // it has fewer fields than each sampled row below it
	width       int       // of the header or the first row, whichever is wider
	lateWeight  int       // the column in which a weight would be, had the sample any
	weightKey   string    // in NetworkX's data column
	kind        int       // Gephi's Type column, or -1
	hasKinds    bool      // the sample shows that this column holds directions
	plain       bool      // a full row of numbers needs no further checks
	claim       claim
	doubt       sampleRow // the first row, if it may yet be a header
}

func (ld *loader) readTable(head []sampleLine) (err error) {
	if len(head) == 0 {
		return ld.errorAt(1, "the file is empty")
	}
	t := &table{loader: ld, lateWeight: -1, weightKey: "weight", kind: -1}
	if l := t.colonLists(head); l != nil {
		return l.read(head)
	}
	if t.sep, err = ld.detectSeparator(head); err != nil {
		return err
	}
	t.more, t.file.Format = ld.lines, formatOf(t.sep)
	rows, err := t.sample(sampleRows)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return t.errorAt(head[len(head)-1].number, "the file has no edges, only comments or empty rows")
	}
	if l, err := t.asLists(head, rows); err != nil {
		return err
	} else if l != nil {
		return l.read(head)
	}
	above, err := t.layOut(head, rows)
	if err != nil {
		return err
	}
	ld.lines.skipTo(above)
	if err := ld.readRows(t, syntax{sep: t.sep, multiline: true}); err != nil {
		return err
	}
	return t.finish()
}

// layOut finds the header and the columns, and returns the number of lines
// above the edges.
func (t *table) layOut(head []sampleLine, rows []sampleRow) (above int64, err error) {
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
	if t.header != nil && len(data) > 1 && isUnits(data[0], t.cols.from, t.cols.to) {
		t.note(data[0].line, "%s is skipped as a row of units", data[0].show(t.sep))
		above, data = data[1].line-1, data[1:]
	}
	t.width = len(header.fields)
	if len(data) > 0 {
		t.first = data[0]
		t.narrowFirst = !slices.ContainsFunc(data[1:], func(r sampleRow) bool { return len(r.fields) <= len(t.first.fields) })
		t.width = max(t.width, len(t.first.fields))
		t.numeric = isInteger(cell(t.first.fields, t.cols.from)) && isInteger(cell(t.first.fields, t.cols.to))
	}
	t.plain = max(t.cols.from, t.cols.to, t.cols.weight) < t.width && (t.lateWeight < 0 || t.lateWeight >= t.width) &&
		!t.hasKinds && !t.file.bipartite
	for _, l := range head {
		if t.line = l.number; t.header == nil && l.number <= above && l.number != header.line {
			t.skipsComment(&t.cursor, l.text) // for its note
		}
	}
	return above, nil
}

// skipsComment says whether line is a comment. Below the header of a CSV or TSV
// file, a row of names may start with # (a hashtag); elsewhere it gets a note.
func (t *table) skipsComment(c *cursor, line []byte) bool {
	if line = trim(line); !isComment(line) {
		return false
	}
	if r, _ := utf8.DecodeRune(line[1:]); t.numeric && t.cols.from == 0 || !unicode.IsLetter(r) {
		return true
	}
	if bytes.Count(line, []byte{t.sep}) < t.width-1 {
		return true
	}
	isEdge, text := t.header != nil && t.sep != ' ', "%s is skipped as a comment; put the first name in quotes if it is an edge"
	if isEdge {
		text = "%s is read as an edge; put a space after the first character if it is a comment"
	}
	if !c.noted(text) {
		c.note(c.line, text, show(line))
	}
	return !isEdge
}
