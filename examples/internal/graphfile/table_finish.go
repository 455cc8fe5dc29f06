package graphfile

import "github.com/leeway/leeway/internal/graph"

// finish settles what only the whole table can show, and builds the graph.
func (t *table) finish() error {
	if err := t.checkClaim(); err != nil {
		return err
	}
	edges, first := t.total.edges, t.first.show(t.sep)
	if edges == 0 {
		return t.errorf("the file has a header but no edges; give -header no if that row is an edge")
	}
	if t.sep == ' ' && t.header == nil && !t.numeric && t.opts.Format == FormatAuto && hasText(t.first.fields) && t.cols.from+t.cols.to == 1 && !t.opts.namesEnds() {
		if edges == 1 {
			return t.errorAt(t.first.line, raggedText, first)
		}
		t.note(t.first.line, "%s is read as an edge between its first two words; quote names that have spaces", first)
	}
	const fewWords = 10
	words := t.ids.firstWords(fewWords + 1)
	if err := t.number(); err != nil {
		return err
	}
	if t.doubt.fields != nil && isFirstArcAlone(t.arcs.Blocks) {
		if t.sep != ' ' {
			return t.errorAt(t.doubt.line, "%s is ambiguous: a header, or an edge whose vertices appear nowhere else; %s", first, headerHint)
		}
		t.note(t.doubt.line, "%s is read as an edge; give -header yes if it is a header", first)
	}
	// A few words among numbers are more often damage than names.
	switch {
	case len(words) == 0 || 2*t.total.wordy > edges || t.opts.Format != FormatAuto:
	case t.opts.Header == HeaderNo && words[0].line() == t.first.line:
	case len(words) <= fewWords:
		return t.errorAt(words[0].line(), "the vertex %s is not a number, unlike the others; correct it, or give -format %s if it is a name",
			show(words[0].name), t.file.Format)
	default:
		t.note(words[0].line(), "most vertices are numbers, but %s and others are read as names", show(words[0].name))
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
	return t.opts.Header == HeaderAuto && t.header == nil && t.claim.line == 0 && t.first.isNumeric()
}

// checkCounts asks whether the first row did count the others.
func (t *table) checkCounts() error {
	if !t.mayCount() {
		return nil
	}
	row, below := t.first.fields, t.total.edges-1
	vertices, _ := parseDigits(row[0])
	edges, _ := parseDigits(row[len(row)-1])
	if t.maybeMETIS && vertices == below {
		return t.errorAt(t.first.line, "%s is ambiguous: the header of a METIS file, or an edge; give -format metis or -format edgelist", t.first.show(t.sep))
	}
	if edges > 1 && edges == below && vertices+2 >= uint64(t.file.Vertices) && vertices > 1 {
		if t.narrowFirst {
			return t.errorAt(t.first.line, countsText, t.first.show(t.sep))
		}
		t.note(t.first.line, "%s is read as an edge; give -header yes if it counts the vertices and edges", t.first.show(t.sep))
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
