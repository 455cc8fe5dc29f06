package graphfile

import (
	"bytes"
	"regexp"
	"slices"
)

// networkXStamp is the comment that NetworkX writes above an adjacency list, and
// not above an edge list.
var networkXStamp = regexp.MustCompile(`^# GMT \w{3} \w{3} +\d+ \d\d:\d\d:\d\d \d{4}$`)

// declaresLists says whether the flag or NetworkX's comment calls the rows lists.
func (ld *loader) declaresLists(head []sampleLine) bool {
	return ld.opts.Format == FormatAdjacency ||
		slices.ContainsFunc(head[:min(len(head), maxTitleRows)], func(l sampleLine) bool { return networkXStamp.Match(l.text) })
}

func (t *table) mayBeLists() bool {
	return t.opts.Format == FormatAdjacency || t.opts.Format == FormatAuto && !t.opts.namesColumns()
}

// colonLists returns a reader for rows such as "1: 2, 3", if the file has those.
func (t *table) colonLists(head []sampleLine) *lists {
	if !t.mayBeLists() {
		return nil
	}
	var rows []sampleRow
	for _, l := range head {
		if isComment(l.text) {
			continue
		}
		fields, ok := new(splitter).splitAtColon(l.text)
		if !ok || bytes.ContainsAny(fields[0], candidates+`"`) {
			return nil
		}
		rows = append(rows, sampleRow{l.number, fields})
	}
	s := shapeOf(rows)
	isSpaced := slices.ContainsFunc(head, func(l sampleLine) bool { return !isComment(l.text) && bytes.Contains(l.text, []byte(": ")) })
	if isEvident := s.listLike && (s.complete || s.numeric && isSpaced); s.widest == 0 || t.opts.Format == FormatAuto && !isEvident {
		return nil
	}
	t.sep = ' '
	l := t.listsOf(rows, 0)
	l.colon = true
	return l
}

// asLists returns a reader for the rows if they are lists of neighbours, nil if
// they are edges, and an error if they could as well be either.
func (t *table) asLists(head []sampleLine, rows []sampleRow) (*lists, error) {
	if !t.mayBeLists() {
		return nil, nil
	}
	start := 0
	if t.opts.Header == HeaderYes {
		start = 1
	}
	// Above rows of numbers, all text is title or header.
	startsWithText := func(r sampleRow) bool { return !isInteger(r.fields[0]) }
	if i := slices.IndexFunc(rows, func(r sampleRow) bool { return !startsWithText(r) }); i > 0 && i <= maxTitleRows &&
		t.opts.Header != HeaderNo && !slices.ContainsFunc(rows[i:], startsWithText) && shapeOf(rows[i:]).numeric {
		start = i
	}
	if t.declaresLists(head) {
		return t.listsOf(rows, start), nil
	}
	s, header := shapeOf(rows[start:]), rows[max(start, 1)-1].fields
	if !s.listLike || s.widest < 3 || namedColumns(header).found() || start > 0 && t.sep != ' ' && len(header) >= s.widest {
		return nil, nil
	}
	// An edge list may have optional columns too, and small weights pass for vertices.
	uneven, isLong := s.widest-s.narrowest > 1, len(rows) == sampleRows
	switch first := rows[start]; {
	case s.symmetric && s.paired >= manyPairs:
		return t.listsOf(rows, start), nil
	case s.widths > 1 && s.hasOptionalColumns():
	case s.complete && s.simple && (s.ragged || s.widest > 3 || s.symmetric && len(rows)-start > 3),
		uneven && (s.known == s.extras && (!s.mayBeEdges() || s.complete || isLong) || s.numeric && s.widths > 2 && s.widest > 4):
		return t.listsOf(rows, start), nil
	case uneven && (s.known > 0 || s.numeric && isLong):
		return nil, t.errorAt(first.line, "the rows from %s on are ambiguous: lists of neighbours, or edges with optional columns; give -format adjlist or -format %s",
			first.show(t.sep), formatOf(t.sep))
	case start == 0 && s.widths == 1 && (s.complete && s.simple || s.numeric && (s.widest > 4 || s.widest > 3 && isLong)):
		t.note(first.line, "%s is read as one edge; %s", first.show(t.sep), listsHint)
	}
	return nil, nil
}

// listsOf returns a reader for the rows from start on.
func (t *table) listsOf(rows []sampleRow, start int) *lists {
	if start > 0 && t.opts.Header != HeaderYes {
		t.note(rows[0].line, titleNote, rows[0].show(t.sep))
	}
	l := &lists{table: t, above: rows[len(rows)-1].line}
	if start < len(rows) {
		t.first = rows[start]
		l.above = t.first.line - 1
		l.numeric = !slices.ContainsFunc(rows[start:], func(r sampleRow) bool { return !isInteger(r.fields[0]) })
	}
	return l
}
