package graphfile

import (
	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

// finish settles what only the whole table can show, and builds the graph.
func (t *table) finish() error {
	if err := t.checkClaim(); err != nil {
		return err
	}
	edges, first := t.total.edges, t.First.Show(t.Sep)
	if edges == 0 {
		return t.Errorf("the file has a header but no edges; give -header no if that row is an edge")
	}
	if t.Sep == ' ' && t.Header == nil && !t.Numeric && t.opts.Format == layout.FormatAuto && hasText(t.First.Fields) && t.Cols.From+t.Cols.To == 1 && !t.hints.NamesEnds() {
		if edges == 1 {
			return t.ErrorAt(t.First.Line, raggedText, first)
		}
		t.Note(t.First.Line, "%s is read as an edge between its first two words; quote names that have spaces", first)
	}
	const fewWords = 10
	words := t.ids.FirstWords(fewWords + 1)
	if err := t.number(); err != nil {
		return err
	}
	if t.Doubt.Fields != nil && isFirstArcAlone(t.arcs.Blocks) {
		if t.Sep != ' ' {
			return t.ErrorAt(t.Doubt.Line, "%s is ambiguous: a header, or an edge whose vertices appear nowhere else; %s", first, layout.HeaderHint)
		}
		t.Note(t.Doubt.Line, "%s is read as an edge; give -header yes if it is a header", first)
	}
	// A few words among numbers are more often damage than names.
	switch {
	case len(words) == 0 || 2*t.total.wordy > edges || t.opts.Format != layout.FormatAuto:
	case t.opts.Header == layout.HeaderNo && words[0].Line() == t.First.Line:
	case len(words) <= fewWords:
		return t.ErrorAt(words[0].Line(), "the vertex %s is not a number, unlike the others; correct it, or give -format %s if it is a name",
			text.Show(words[0].Name), t.Format)
	default:
		t.Note(words[0].Line(), "most vertices are numbers, but %s and others are read as names", text.Show(words[0].Name))
	}
	if err := t.checkCounts(); err != nil {
		return err
	}
	return t.build()
}

const countsText = "%s has no weight, unlike the rows below; give -header yes if it counts the vertices and edges, or else add its weight"

// mayCount says that the first row may count the others. Some programs start a list
// with "VERTICES EDGES" or "ROWS COLUMNS ENTRIES", and METIS does too.
func (t *table) mayCount() bool {
	return t.opts.Header == layout.HeaderAuto && t.Header == nil && t.Claim.Line == 0 && t.First.IsNumeric()
}

// checkCounts asks whether the first row did count the others.
func (t *table) checkCounts() error {
	if !t.mayCount() {
		return nil
	}
	row, below := t.First.Fields, t.total.edges-1
	vertices, _ := text.ParseDigits(row[0])
	edges, _ := text.ParseDigits(row[len(row)-1])
	if t.MaybeMETIS && vertices == below {
		return t.ErrorAt(t.First.Line, "%s is ambiguous: the header of a METIS file, or an edge; give -format metis or -format edgelist", t.First.Show(t.Sep))
	}
	if edges > 1 && edges == below && vertices+2 >= uint64(t.file.Vertices) && vertices > 1 {
		if t.NarrowFirst {
			return t.ErrorAt(t.First.Line, countsText, t.First.Show(t.Sep))
		}
		t.Note(t.First.Line, "%s is read as an edge; give -header yes if it counts the vertices and edges", t.First.Show(t.Sep))
	}
	return nil
}

// isFirstArcAlone says whether no other arc touches the ends of the first.
func isFirstArcAlone(blocks []graph.Block) bool {
	var first *graph.Arc
	for _, b := range blocks {
		for i, a := range b.Arcs {
			if first == nil {
				first = &b.Arcs[i]
			} else if a.From == first.From || a.From == first.To || a.To == first.From || a.To == first.To {
				return false
			}
		}
	}
	return true
}

// checkClaim refuses a file that seems to have lost something. Surplus edges
// cannot come from a cut, so they only get a note.
func (t *table) checkClaim() error {
	const hint = " (-header no ignores the counts)"
	c, edges, vertices := t.Claim, t.total.edges, uint64(t.ids.Count)
	switch {
	case c.Line == 0:
	case edges < c.Edges:
		return t.Errorf(cutOffText+hint, edges, c.Edges, "edges", c.Line)
	case edges > c.Edges:
		t.Note(c.Line, "the header declares %d edges, but the file has %d, and all are read", c.Edges, edges)
	case c.Exact && vertices != c.Vertices, c.Vertices > 0 && vertices > c.Vertices:
		return t.ErrorAt(c.Line, "the header declares %d vertices, but the file has %d"+hint, c.Vertices, vertices)
	}
	return nil
}
