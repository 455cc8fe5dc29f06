package layout

import (
	"regexp"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

var snapCounts = regexp.MustCompile(`(?i)^#\s*nodes:\s*(\d+(?:,\d{3})*)[\s,;]+edges:\s*(\d+(?:,\d{3})*)`)

// Claim is what the comments above an edge list say of its size.
type Claim struct {
	Line            int64 // 0 if they say nothing
	Vertices, Edges uint64
	Exact           bool // KONECT's count may include isolated vertices; SNAP's does not
}

// readComments takes the direction and counts from SNAP's and KONECT's comments.
func (t *guesser) readComments(head []text.Line, dataLine int64) error {
	var line int64
	var vertices []string
	var edges string
	konect := false
	for _, l := range head {
		if l.Number >= dataLine || !text.IsComment(l.Text) {
			continue
		}
		w := text.Words(l.Text[1:])
		switch m := snapCounts.FindSubmatch(l.Text); {
		case m != nil:
			line, t.Claim.Exact = l.Number, true
			vertices, edges = []string{strings.ReplaceAll(string(m[1]), ",", "")}, strings.ReplaceAll(string(m[2]), ",", "")
		case len(w) == 0:
		case l.Text[0] == '%' && !konect && (w[0] == "sym" || w[0] == "asym" || w[0] == "bip"):
			konect, t.Bipartite = true, w[0] == "bip"
			t.Mirror = t.Mirror || w[0] != "asym"
		case konect && line == 0 && len(w) <= 3 && strings.Trim(strings.Join(w, ""), "0123456789") == "":
			line, edges, vertices = l.Number, w[0], w[1:]
			if !t.Bipartite && len(vertices) == 2 {
				vertices = vertices[:1]
			}
		case len(w) > 1 && w[0] == "undirected" && strings.TrimSuffix(w[1], ":") == "graph" && !t.Mirror:
			t.Mirror = true
			t.Note(l.Number, "the file calls its graph undirected, so every edge is usable both ways")
		}
	}
	if line == 0 || t.opts.Header == HeaderNo {
		return nil
	}
	t.Claim.Line = line
	for _, raw := range vertices {
		n, err := t.Count(line, raw, "vertices", graph.MaxVertices)
		if err != nil {
			return err
		}
		t.Claim.Vertices += n
	}
	var err error
	t.Claim.Edges, err = t.Count(line, edges, "edges", t.MaxEdges())
	return err
}

// commentHeader returns the column names in the comment just above the first
// row, as SNAP and NumPy write them.
func (t *guesser) commentHeader(head []text.Line, first text.Row) text.Row {
	for _, l := range head {
		if l.Number != first.Line-1 || !text.IsComment(l.Text) {
			continue
		}
		s := text.Splitter{Sep: t.Sep}
		fields, _ := s.Split(l.Text[1:]) // a comment need not be well-formed
		if len(fields) == len(first.Fields) && (namedColumns(fields).found() || t.hasFlagged(fields)) {
			return text.Row{Line: l.Number, Fields: fields}
		}
	}
	return text.Row{}
}
