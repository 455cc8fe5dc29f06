package layout

import (
	"bytes"
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// A shape is what some rows would be as an adjacency list.
type shape struct {
	listLike  bool // no two rows start alike, and every field could be a vertex
	numeric   bool
	complete  bool // every neighbour has a row
	symmetric bool // every neighbour that has a row lists the vertex in turn
	simple    bool // no row has such a vertex twice
	lone      bool // a vertex stands alone, as none does in an edge list
	repeats   bool // a row has a neighbour twice
	ragged    bool // the widths differ, apart from titles and a last row that may be cut off

	narrowest, widest, widths int // of the rows with neighbours

	// The extras are the fields past the second, which an edge list would not have
	// as vertices. Some are known as a first or second field, and some are paired.
	extras, known, paired int
	highEnd, highExtra    uint64 // the largest number in the first two fields, and in the rest
}

// mayBeEdges says that the rows are numbers in few widths, none of them one.
func (s shape) mayBeEdges() bool { return s.numeric && !s.lone && s.widths <= 3 }

// hasOptionalColumns says that the extras are weights, times or the like. They repeat
// within a row, or come all together or not at all, or are not of the vertices' size.
func (s shape) hasOptionalColumns() bool {
	inGroups := s.widths == 2 && s.widest-s.narrowest > 1 && s.extras > 4
	return s.mayBeEdges() && ((s.repeats || inGroups) && !s.symmetric || s.highExtra < s.highEnd/2 || s.highExtra/2 > s.highEnd)
}

func shapeOf(rows []text.Row) shape {
	s := shape{listLike: true, numeric: true, complete: true, symmetric: true, simple: true, narrowest: text.MaxFields}
	heads, ends, widths := map[string]bool{}, map[string]bool{}, map[int]bool{}
	for i, r := range rows {
		head, n := string(r.Fields[0]), len(r.Fields)
		s.listLike = s.listLike && !heads[head]
		heads[head], ends[head], ends[string(text.Cell(r.Fields, 1))] = true, true, true
		s.lone = s.lone || n == 1
		for col, f := range r.Fields {
			if id, _ := text.ParseWhole(f); col < 2 {
				s.highEnd = max(s.highEnd, id)
			} else {
				s.highExtra = max(s.highExtra, id)
				s.repeats = s.repeats || col < 5 && slices.ContainsFunc(r.Fields[1:col], func(g []byte) bool { return bytes.Equal(f, g) })
			}
			s.numeric = s.numeric && text.IsInteger(f)
			s.listLike = s.listLike && len(f) > 0 && (text.IsInteger(f) || !text.IsValue(f))
		}
		s.ragged = s.ragged || s.widest > 0 && (n > s.widest || n < s.widest && i < len(rows)-1)
		if n > 1 {
			s.narrowest, s.widest, widths[n] = min(s.narrowest, n), max(s.widest, n), true
		}
	}
	s.widths = len(widths)
	place := map[[2]string]int{} // in its row, of each neighbour that has a row
	for _, r := range rows {
		for i := 1; i < len(r.Fields); i++ {
			f := r.Fields[i]
			if heads[string(f)] {
				arc := [2]string{string(r.Fields[0]), string(f)}
				s.simple, place[arc] = s.simple && place[arc] == 0 && arc[0] != arc[1], i
			} else {
				s.complete = false
			}
			if s.extras += min(i-1, 1); i > 1 && ends[string(f)] {
				s.known++
			}
		}
	}
	for arc, i := range place {
		if place[[2]string{arc[1], arc[0]}] == 0 {
			s.symmetric = false
		} else if i > 1 && arc[0] != arc[1] {
			s.paired++
		}
	}
	return s
}
