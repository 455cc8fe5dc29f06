package graphfile

import (
	"bytes"
	"slices"
)

// edge adds the edge in one row of a table.
func (t *table) edge(fields [][]byte) error {
	from, to := cell(fields, t.cols.from), cell(fields, t.cols.to)
	if len(fields) == 1 && isComment(fields[0]) || t.repeatsHeader(fields) {
		return nil
	}
	if len(from) == 0 || len(to) == 0 {
		return t.errorAt(t.line, "want a source in column %d and a target in column %d, found %s: the row is incomplete, cut off, or not an edge",
			t.cols.from+1, t.cols.to+1, sampleRow{fields: fields}.show(t.sep))
	}
	if t.file.Edges == 0 || len(fields) != t.width {
		if err := t.checkWidth(fields); err != nil {
			return err
		}
	}
	t.shortest = min(t.shortest, len(fields))
	var ends [2]uint32
	for side, id := range [2][]byte{from, to} {
		var err error
		if t.file.bipartite {
			n, ok := parseWhole(id)
			if !ok || n >= 1<<63 {
				return t.errorAt(t.line, "the vertex %s is not a number below 2^63, as a bipartite KONECT file requires", show(id))
			}
			ends[side] = t.ids.number(2*n + uint64(side))
		} else if ends[side], err = t.vertex(id); err != nil {
			return err
		}
	}
	if t.file.Edges == 0 {
		t.firstRow, t.firstLine = cloneFields(fields), t.line
	} else if t.doubt.fields != nil && (slices.Contains(t.firstEdge[:], ends[0]) || slices.Contains(t.firstEdge[:], ends[1])) {
		t.doubt.fields = nil
	}
	weight, err := t.rowWeight(fields)
	if err != nil {
		return err
	}
	return t.addEdge(ends[0], ends[1], weight)
}

// repeatsHeader finds the header again, where files were joined.
func (t *table) repeatsHeader(fields [][]byte) bool {
	return len(t.header) > 1 && (t.cols.strong || t.numeric) && !isInteger(cell(fields, t.cols.from)) &&
		slices.EqualFunc(fields, t.header, bytes.Equal)
}

func (t *table) rowWeight(fields [][]byte) (float64, error) {
	if t.cols.weight < 0 {
		if text := cell(fields, t.lateWeight); len(text) > 0 && t.header == nil && isNumber(text) {
			return 0, t.errorAt(t.line, "this row has a weight, %s, but the rows at the top have none", show(text))
		}
		return noWeight, nil
	}
	text := cell(fields, t.cols.weight)
	if isData(text) {
		data, ok := text, false
		if text, ok = dataWeight(data); !ok {
			if len(data) > len("{}") && !t.noted[noKeyNote] {
				t.note(t.line, noKeyNote, show(data))
			}
			return noWeight, nil
		}
	}
	return t.weight(text, t.line)
}

const noKeyNote = "%s has no 'weight', so the edge weighs 1"

// checkWidth looks at the first row, and at any row of another width.
func (t *table) checkWidth(fields [][]byte) error {
	row, n := sampleRow{fields: fields}, len(fields)
	named := !isInteger(fields[t.cols.from]) || !isInteger(fields[t.cols.to])
	switch {
	case t.lines.unended && t.file.Edges > 0 && n < t.shortest && t.shortest >= t.width && !t.endsWithSeparator() &&
		(t.header != nil || t.file.Edges > 1):
		return t.errorAt(t.line, "the last row, %s, is shorter than the others and has no line end: the file is cut off", row.show(t.sep))
	case t.sep == ' ' && named && t.header == nil && n > 3 && isData(fields[n-1]) && !isValue(fields[2]):
		return t.errorAt(t.line, "%s is ambiguous: a name has a space in it; quote the names, or separate them with tabs", row.show(t.sep))
	case t.sep == ' ' && named && n != t.width && t.opts.Format == FormatAuto && (hasText(fields) || hasText(t.firstRow)):
		return t.errorAt(t.line, raggedText, row.show(t.sep))
	case t.sep == ',' && t.cols.weight >= 0 && n > len(t.header) && (n > t.width || t.header != nil) &&
		isInteger(cell(fields, t.cols.weight)) && t.cols.weight == n-2 && isNumber(fields[n-1]):
		return t.errorAt(t.line, "%s is ambiguous: its last comma may be part of the weight, or start an extra column; quote the weight, or give every row the same columns",
			row.show(t.sep))
	case !t.notedWide && (n > t.width || n < t.width && t.sep == ' '):
		t.notedWide = true
		t.note(t.line, "%s has %d fields where the first row has %d, and is read as one edge from %s to %s",
			row.show(t.sep), n, t.width, show(fields[t.cols.from]), show(fields[t.cols.to]))
	}
	return nil
}

const raggedText = "%s is ambiguous: names with spaces, a list of neighbours, or plain text; " +
	"quote the names, or give -format edgelist to take the first two words of each line"

// hasText says whether a row goes on, past its ends, with a word.
func hasText(fields [][]byte) bool {
	return len(fields) > 2 && !isValue(fields[2])
}

// endsWithSeparator says whether the current row ends in an empty cell.
func (t *table) endsWithSeparator() bool {
	return t.sep != ' ' && t.lines.buf[t.lines.pos-1] == t.sep
}

// checkWhole settles what only the whole table can show.
func (t *table) checkWhole() error {
	if err := t.checkClaim(); err != nil {
		return err
	}
	if t.file.Edges == 0 {
		return t.errorf("the file has a header but no edges; give -header no if that row is an edge")
	}
	first := sampleRow{fields: t.firstRow}
	if t.sep == ' ' && t.header == nil && !t.numeric && t.opts.Format == FormatAuto && hasText(t.firstRow) {
		if t.file.Edges == 1 {
			return t.errorAt(t.firstLine, raggedText, first.show(t.sep))
		}
		t.note(t.firstLine, "%s is read as an edge between its first two words; quote names that have spaces", first.show(t.sep))
	}
	if t.doubt.fields != nil {
		if t.sep != ' ' {
			return t.errorAt(t.doubt.line, "%s is ambiguous: a header, or an edge whose vertices appear nowhere else; %s", first.show(t.sep), headerHint)
		}
		t.note(t.doubt.line, "%s is read as an edge; give -header yes if it is a header", first.show(t.sep))
	}
	// A few words among numbers are more often damage than names.
	w := t.words
	vouched := t.opts.Format != FormatAuto || t.opts.Header == HeaderNo && w.firstLine == t.firstLine
	switch {
	case w.rows == 0 || 2*w.rows > t.file.Edges || vouched:
	case w.distinct <= 10:
		return t.errorAt(w.firstLine, "the vertex %s is not a number, unlike the others; correct it, or give -format %s if it is a name",
			show(w.first), formatOf(t.sep))
	default:
		t.note(w.firstLine, "most vertices are numbers, but %s and others are read as names", show(w.first))
	}
	// Some programs start a list with "VERTICES EDGES" or "ROWS COLUMNS ENTRIES".
	vertices, _ := parseDigits(t.firstRow[0])
	edges, _ := parseDigits(t.firstRow[len(t.firstRow)-1])
	if t.opts.Header == HeaderAuto && t.header == nil && t.claim.line == 0 && edges > 1 && edges == uint64(t.file.Edges-1) &&
		vertices+2 >= uint64(t.ids.count) && vertices > 1 {
		t.note(t.firstLine, "%s is read as an edge; give -header yes if it counts the vertices and edges", first.show(t.sep))
	}
	return nil
}
