package layout

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// networkXStamp is the comment that NetworkX writes above an adjacency list, and
// not above an edge list.
var networkXStamp = regexp.MustCompile(`^# GMT \w{3} \w{3} +\d+ \d\d:\d\d:\d\d \d{4}$`)

// declaresLists says whether the flag or NetworkX's comment calls the rows lists.
func (t *guesser) declaresLists(head []text.Line) bool {
	return t.opts.Format == FormatAdjacency ||
		slices.ContainsFunc(head[:min(len(head), maxTitleRows)], func(l text.Line) bool { return networkXStamp.Match(l.Text) })
}

func (t *guesser) mayBeLists() bool {
	return t.opts.Format == FormatAdjacency || t.opts.Format == FormatAuto && !t.opts.namesColumns()
}

// colonLists returns the first rows if they are written "1: 2, 3".
func (t *guesser) colonLists(head []text.Line) []text.Row {
	if !t.mayBeLists() {
		return nil
	}
	var rows []text.Row
	for _, l := range head {
		if text.IsComment(l.Text) {
			continue
		}
		fields, ok := new(text.Splitter).SplitAtColon(l.Text)
		if !ok || bytes.ContainsAny(fields[0], candidates+`"`) {
			return nil
		}
		rows = append(rows, text.Row{Line: l.Number, Fields: fields})
	}
	s := shapeOf(rows)
	isSpaced := slices.ContainsFunc(head, func(l text.Line) bool { return !text.IsComment(l.Text) && bytes.Contains(l.Text, []byte(": ")) })
	if isEvident := s.listLike && (s.complete || s.numeric && isSpaced); s.widest == 0 || t.opts.Format == FormatAuto && !isEvident {
		return nil
	}
	return rows
}

// listsStart returns the first row if the rows are lists of neighbours, -1 if they
// are edges, and an error if they could as well be either.
func (t *guesser) listsStart(head []text.Line, rows []text.Row) (int, error) {
	if !t.mayBeLists() {
		return -1, nil
	}
	start := 0
	if t.opts.Header == HeaderYes {
		start = 1
	}
	// Above rows of numbers, all text is title or header.
	startsWithText := func(r text.Row) bool { return !text.IsInteger(r.Fields[0]) }
	if i := slices.IndexFunc(rows, func(r text.Row) bool { return !startsWithText(r) }); i > 0 && i <= maxTitleRows &&
		t.opts.Header != HeaderNo && !slices.ContainsFunc(rows[i:], startsWithText) && shapeOf(rows[i:]).numeric {
		start = i
	}
	if t.declaresLists(head) {
		return start, nil
	}
	s, header := shapeOf(rows[start:]), rows[max(start, 1)-1].Fields
	if !s.listLike || s.widest < 3 || namedColumns(header).found() || start > 0 && t.Sep != ' ' && len(header) >= s.widest {
		return -1, nil
	}
	// An edge list may have optional columns too, and small weights pass for vertices.
	uneven, isLong := s.widest-s.narrowest > 1, len(rows) == text.SampleRows
	switch first := rows[start]; {
	case s.symmetric && s.paired >= manyPairs:
		return start, nil
	case s.widths > 1 && s.hasOptionalColumns():
	case s.complete && s.simple && (s.ragged || s.widest > 3 || s.symmetric && len(rows)-start > 3),
		uneven && (s.known == s.extras && (!s.mayBeEdges() || s.complete || isLong) || s.numeric && s.widths > 2 && s.widest > 4):
		return start, nil
	case uneven && (s.known > 0 || s.numeric && isLong):
		return -1, t.ErrorAt(first.Line, "the rows from %s on are ambiguous: lists of neighbours, or edges with optional columns; give -format adjlist or -format %s",
			first.Show(t.Sep), formatOf(t.Sep))
	case start == 0 && s.widths == 1 && (s.complete && s.simple || s.numeric && (s.widest > 4 || s.widest > 3 && isLong)):
		t.Note(first.Line, "%s is read as one edge; %s", first.Show(t.Sep), ListsHint)
	}
	return -1, nil
}

// planLists plans an adjacency list whose rows begin at start.
func (t *guesser) planLists(rows []text.Row, start int) error {
	if start > 0 && t.opts.Header != HeaderYes {
		t.Note(rows[0].Line, TitleNote, rows[0].Show(t.Sep))
	}
	t.Format, t.above = FormatAdjacency, rows[len(rows)-1].Line
	if start < len(rows) {
		t.First, t.above = rows[start], rows[start].Line-1
		t.Numeric = !slices.ContainsFunc(rows[start:], func(r text.Row) bool { return !text.IsInteger(r.Fields[0]) })
	}
	if err := t.readComments(t.Head, t.First.Line); err != nil {
		return err
	}
	if t.Bipartite = false; t.opts.Format == FormatAuto {
		direction := ", and -undirected if an edge is listed at one end only"
		if t.Mirror {
			direction = ""
		}
		t.Note(t.First.Line, "the rows are read as lists of neighbours; give -format %s if each is one edge%s", formatOf(t.Sep), direction)
	}
	return nil
}
