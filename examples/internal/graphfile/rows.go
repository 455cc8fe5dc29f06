package graphfile

import (
	"bytes"
	"slices"
)

func (t *table) allows(tally) bool { return true }

func (t *table) plainRow(c *chunk, row []uint64) bool {
	if len(row) != t.width || !t.plain || c.line == t.first.line {
		return false
	}
	weight := noWeight
	if t.cols.weight >= 0 {
		weight = float64(row[t.cols.weight])
	}
	c.ends = append(c.ends, row[t.cols.from], row[t.cols.to])
	c.endEdge(weight)
	return true
}

func (t *table) row(c *chunk, line []byte) error {
	if t.skipsComment(&c.cursor, line) {
		return nil
	}
	fields, err := c.cells(line)
	if err != nil || len(fields) == 0 || len(fields) == 1 && isComment(fields[0]) || t.repeatsHeader(fields) {
		return err
	}
	from, to := cell(fields, t.cols.from), cell(fields, t.cols.to)
	if len(from) == 0 || len(to) == 0 {
		hint := ""
		if len(fields) == 1 && t.header == nil {
			hint = " (" + listsHint + ")"
		}
		return c.errorAt(c.line, "want a source in column %d and a target in column %d, found %s: the row is incomplete, cut off, or not an edge%s",
			t.cols.from+1, t.cols.to+1, sampleRow{fields: fields}.show(t.sep), hint)
	}
	if c.line == t.first.line || len(fields) != t.width {
		if err := t.checkWidth(c, fields); err != nil {
			return err
		}
	}
	if err := t.addEnds(c, from, to); err != nil {
		return err
	}
	weight, err := t.rowWeight(c, fields)
	if err != nil {
		return err
	}
	c.endEdge(weight)
	if t.kind >= 0 {
		t.setDirection(c, cell(fields, t.kind))
	}
	return nil
}

func (t *table) addEnds(c *chunk, from, to []byte) error {
	var wordy uint64
	for side, id := range [2][]byte{from, to} {
		if t.file.bipartite {
			n, ok := parseWhole(id)
			if !ok || n >= 1<<63 {
				return c.errorAt(c.line, "the vertex %s is not a number below 2^63, as a bipartite KONECT file requires", show(id))
			}
			c.ends = append(c.ends, 2*n+uint64(side))
		} else if isWord, err := c.addVertex(id); err != nil {
			return err
		} else if isWord {
			wordy = 1
		}
	}
	c.wordy += wordy
	return nil
}

func isUndirected(kind []byte) bool { return bytes.EqualFold(kind, []byte("undirected")) }

func isDirection(kind []byte) bool {
	return isUndirected(kind) || bytes.EqualFold(kind, []byte("directed"))
}

// setDirection applies a cell of Gephi's Type column to the last edge.
func (t *table) setDirection(c *chunk, kind []byte) {
	const text = "the type %s is neither Directed nor Undirected, so the edge is read as directed"
	switch {
	case isUndirected(kind):
		c.extras.SetTwoWay(len(c.ends)/2 - 1)
		c.twoWay++
	case t.hasKinds && !t.mirror && len(kind) > 0 && !isDirection(kind) && !c.noted(text):
		c.note(c.line, text, show(kind))
	}
}

// repeatsHeader finds the header again, where files were joined.
func (t *table) repeatsHeader(fields [][]byte) bool {
	return len(t.header) > 1 && (t.cols.strong || t.numeric) && !isInteger(cell(fields, t.cols.from)) &&
		slices.EqualFunc(fields, t.header, bytes.Equal)
}

func (t *table) rowWeight(c *chunk, fields [][]byte) (float64, error) {
	const noKeyNote = "%s has no '%s', so the edge weighs 1"
	if t.cols.weight < 0 {
		if text := cell(fields, t.lateWeight); len(text) > 0 && t.header == nil && isNumber(text) {
			return 0, c.errorAt(c.line, "this row has a weight, %s, but the rows at the top have none", show(text))
		}
		return noWeight, nil
	}
	text := cell(fields, t.cols.weight)
	if len(text) == 0 && c.line == t.first.line && t.mayCount() {
		return 0, c.errorAt(c.line, countsText, t.first.show(t.sep))
	}
	if isData(text) {
		data, ok := text, false
		if text, ok = dataWeight(data, t.weightKey); !ok {
			if len(data) > len("{}") && !c.noted(noKeyNote) {
				c.note(c.line, noKeyNote, show(data), t.weightKey)
			}
			return noWeight, nil
		}
	}
	return c.weight(text)
}

// checkWidth looks at the first row, and at any row of another width.
func (t *table) checkWidth(c *chunk, fields [][]byte) error {
	const widthNote = "%s has %d fields where the first row has %d, and is read as one edge from %s to %s%s"
	row, n := sampleRow{fields: fields}, len(fields)
	named := !isInteger(fields[t.cols.from]) || !isInteger(fields[t.cols.to])
	switch {
	case c.lines.unended && n < t.width && c.short == 0 && c.edges > 0 && (t.header != nil || c.edges > 1) &&
		(t.sep == ' ' || c.lines.buf[c.lines.pos-1] != t.sep):
		return c.errorAt(c.line, "the last row, %s, is shorter than the others and has no line end: the file is cut off", row.show(t.sep))
	case t.sep == ' ' && named && t.header == nil && n > 3 && isData(fields[n-1]) && !isValue(fields[2]) && !t.opts.namesEnds():
		return c.errorAt(c.line, "%s is ambiguous: a name has a space in it; quote the names, or separate them with tabs", row.show(t.sep))
	case t.sep == ' ' && named && n != t.width && t.opts.Format == FormatAuto && (hasText(fields) || hasText(t.first.fields)):
		return c.errorAt(c.line, raggedText, row.show(t.sep))
	case t.sep == ',' && t.cols.weight >= 0 && n > len(t.header) && (n > t.width || t.header != nil) &&
		isInteger(cell(fields, t.cols.weight)) && t.cols.weight == n-2 && isNumber(fields[n-1]):
		return c.errorAt(c.line, "%s is ambiguous: its last comma may be part of the weight, or start an extra column; quote the weight, or give every row the same columns",
			row.show(t.sep))
	case (n > t.width || n < t.width && t.sep == ' ') && !c.noted(widthNote):
		hint := ""
		if t.header == nil {
			hint = "; " + listsHint
		}
		c.note(c.line, widthNote, row.show(t.sep), n, t.width, show(fields[t.cols.from]), show(fields[t.cols.to]), hint)
	}
	if n < t.width {
		c.short++
	}
	return nil
}

const (
	listsHint  = "give -format adjlist or -format metis if the rows list neighbours"
	raggedText = "%s is ambiguous: names with spaces, a list of neighbours, or plain text; " +
		"quote the names, give -format adjlist for neighbours, or give -format edgelist to take the first two words of each line"
)

// hasText says whether a row goes on, past its first two fields, with a word.
func hasText(fields [][]byte) bool {
	return len(fields) > 2 && !isValue(fields[2])
}
