package graphfile

import (
	"bytes"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// metis reads the format of METIS and of the 10th DIMACS challenge. Below the
// header "VERTICES EDGES [FMT [NCON]]", line i lists the neighbours of vertex i,
// so a blank line counts. Each edge is listed at both of its ends.
type metis struct {
	declaration
	skip uint64 // the fields that start each line, and are no neighbours
}

func (ld *loader) readMETIS() error {
	h := ld.METIS
	m := &metis{declaration{weighted: h.Weighted}, h.Skip}
	if err := ld.declare(&m.declaration, h.Words[0], h.Words[1]); err != nil {
		return err
	}
	if err := ld.readRows(m, text.Syntax{Sep: ' '}); err != nil {
		return err
	}
	// An editor may drop the blank lines of the last vertices.
	listed, lists := ld.total.edges, ld.total.lists
	if lists < m.vertices && (listed < h.Listed() || m.skip > 0) {
		return ld.Errorf(cutOffText, lists, m.vertices, "vertices", m.line)
	}
	if err := ld.number(); err != nil {
		return err
	}
	if err := ld.build(); err != nil {
		return err
	}
	f := &ld.file
	if u, v, found := unpairedArc(f.Graph); found {
		return ld.ErrorAt(m.line, "vertices %s and %s do not list each other alike, as they must in a METIS file; the line of a vertex with no neighbours is blank",
			f.ID(u), f.ID(v))
	}
	// A self-loop is listed once.
	f.Graph.Mirrored, f.Edges = true, (f.Graph.NumArcs()+countLoops(f.Graph))/2
	if listed != h.Listed() && (h.Multigraph || uint64(f.Edges) != m.edges) {
		return ld.ErrorAt(m.line, "the header declares %d edges, but the lines list %d neighbours, which make %d edges", m.edges, listed, f.Edges)
	}
	return nil
}

func (m *metis) allows(t tally) bool { return t.lists <= m.vertices }

func (m *metis) plainRow(c *chunk, row []uint64) bool {
	step := 1
	if m.weighted {
		step = 2
	}
	if uint64(len(row)) < m.skip || (len(row)-int(m.skip))%step != 0 || c.lists == m.vertices {
		return false
	}
	row = row[m.skip:]
	for i := 0; i < len(row); i += step {
		if !m.has(row[i]) {
			return false
		}
	}
	c.lists++
	for i := 0; i < len(row); i += step {
		weight := noWeight
		if m.weighted && m.weights {
			weight = float64(row[i+1])
		}
		c.Ends = append(c.Ends, c.lists, row[i])
		c.endEdge(weight)
	}
	return true
}

func (m *metis) row(c *chunk, line []byte) (err error) {
	if line = text.Trim(line); text.IsComment(line) || len(line) == 0 && c.lists == m.vertices {
		return nil
	}
	if c.lists == m.vertices {
		return c.Errorf("there are more lines than the %d vertices that line %d declares, counting blank ones", m.vertices, m.line)
	}
	c.lists++
	var fields uint64
	for field := range bytes.FieldsSeq(line) {
		if text.IsComment(field) {
			break
		}
		weight := noWeight
		switch fields++; {
		case fields <= m.skip:
			continue
		case !m.weighted || (fields-m.skip)%2 == 1:
			c.Ends = append(c.Ends, c.lists)
			if err = m.addVertex(c, field); err == nil && m.weighted {
				continue
			}
		case m.weights:
			weight, err = c.weight(field)
		}
		if err != nil {
			return err
		}
		c.endEdge(weight)
	}
	if fields < m.skip || m.weighted && (fields-m.skip)%2 == 1 {
		return c.Errorf("%s lacks a size or a weight that line %d declares: the line is incomplete or cut off", text.Show(line), m.line)
	}
	return nil
}
