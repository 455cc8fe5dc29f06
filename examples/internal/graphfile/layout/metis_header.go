package layout

import (
	"strconv"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// A METISHeader is one meaning of the line "VERTICES EDGES [FMT [NCON]]".
type METISHeader struct {
	Words           []string
	vertices, edges uint64
	Weighted        bool
	Skip            uint64 // the vertex's own size and weights, which start each line
	// multigraph is the 10th DIMACS challenge's meaning of FMT 100, which to METIS
	// means vertex sizes: there are none, and EDGES counts every listed neighbour.
	Multigraph bool
}

// Listed returns the number of neighbours that the header promises.
func (m *METISHeader) Listed() uint64 {
	if m.Multigraph {
		return m.edges
	}
	return 2 * m.edges
}

// metisLayouts returns the ways in which a header may be meant, if it is one.
// FMT's three digits stand for vertex sizes, vertex weights and edge weights.
func metisLayouts(header []string) []METISHeader {
	var n [4]uint64
	if len(header) < 2 || len(header) > len(n) {
		return nil
	}
	for i, word := range header {
		var ok bool
		if n[i], ok = text.ParseDigits(word); !ok {
			return nil
		}
	}
	format, perVertex := n[2], n[3]
	sizes, vertexWeights := format/100, format/10%10
	if strings.Trim(strconv.FormatUint(format, 10), "01") != "" || format > 111 || perVertex > text.MaxLine || perVertex > 1 && vertexWeights == 0 {
		return nil
	}
	m := METISHeader{Words: header, vertices: n[0], edges: n[1], Weighted: format%10 == 1, Skip: sizes + vertexWeights*max(perVertex, 1)}
	if format == 100 {
		return []METISHeader{{Words: header, vertices: n[0], edges: n[1], Multigraph: true}, m}
	}
	return []METISHeader{m}
}

// findMETISHeader returns the first line that starts with a number, and leaves the
// lines just below it.
func (t *guesser) findMETISHeader(title func(line []byte)) ([]byte, bool) {
	for t.Lines.Rewind(); ; {
		line, ok := t.Lines.Next()
		if line = text.Trim(line); !ok || len(line) > 0 && line[0]-'0' <= 9 {
			return line, ok
		}
		if len(line) > 0 && !text.IsComment(line) {
			title(line)
		}
	}
}

func (t *guesser) planMETIS() error {
	const wanted = `METIS header, "VERTICES EDGES [FMT [NCON]]"`
	m, sample := t.sampleMETIS()
	line, ok := t.findMETISHeader(func(title []byte) { t.Note(t.Lines.Number, TitleNote, text.Show(title)) })
	switch {
	case t.Lines.Err != nil:
		return t.InputError()
	case !ok:
		return t.Errorf("the file ends before its %s: it is cut off, or needs another -format", wanted)
	case m == nil:
		return t.Errorf("want the %s, in which FMT has up to three digits 0 or 1 and NCON needs vertex weights; found %s", wanted, text.Show(line))
	case t.opts.Format == FormatAuto && !sample.ragged:
		t.Note(t.Lines.Number, "%s is read as a METIS header, since the rows below bear it out; give -format edgelist if it is an edge", text.Show(line))
	}
	t.METIS, t.Mirror = *m, false // the file has both directions already
	return nil
}
