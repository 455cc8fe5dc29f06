package graphfile

import (
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

// declaration is the header of a DIMACS, METIS or Matrix Market file. Its counts
// are checked against the data, and never size an allocation.
type declaration struct {
	line     int64
	vertices uint64
	edges    uint64
	tag      byte // the letter that starts a DIMACS data line, in lower case
	weighted bool // each line must have a weight
	weights  bool // the weights are wanted
	skew     bool // the mirrored weight is the negative
}

// nextWords returns the words of the next line that is not blank or a comment.
// At the end of the file it reports that the wanted line is missing.
func (ld *loader) nextWords(wanted string, skip func(line []byte) bool) ([]string, []byte, error) {
	ld.Lines.Release()
	for {
		line, ok := ld.Lines.Next()
		if !ok {
			if err := ld.InputError(); err != nil {
				return nil, nil, err
			}
			return nil, nil, ld.Errorf("the file ends before its %s: it is cut off, or needs another -format", wanted)
		}
		if line = text.Trim(line); len(line) > 0 && !skip(line) {
			return text.Words(line), line, nil
		}
	}
}

// declare takes the counts from the header that was just read.
func (ld *loader) declare(d *declaration, vertices, edges string) (err error) {
	d.line, d.weights = ld.Lines.Number, ld.opts.Weights
	if d.vertices, err = ld.Count(d.line, vertices, "vertices", graph.MaxVertices); err != nil {
		return err
	}
	if d.edges, err = ld.Count(d.line, edges, "edges", ld.MaxEdges()); err != nil {
		return err
	}
	if d.vertices == 0 {
		return ld.Errorf("the header declares a graph with no vertices")
	}
	ld.file.Vertices, ld.file.declared = int(d.vertices), true
	return nil
}

const cutOffText = "the file ends after %d of the %d %s that line %d declares: it is cut off, or the count is wrong"

// readDeclared reads the data lines below the header that was just read.
func (ld *loader) readDeclared(d declaration, vertices, edges string) error {
	if err := ld.declare(&d, vertices, edges); err != nil {
		return err
	}
	if err := ld.readRows(&d, text.Syntax{Sep: ' ', Tag: d.tag}); err != nil {
		return err
	}
	if ld.total.edges < d.edges {
		return ld.Errorf(cutOffText, ld.total.edges, d.edges, "edges", d.line)
	}
	if err := ld.number(); err != nil {
		return err
	}
	return ld.build()
}

func (d *declaration) allows(t tally) bool { return t.edges <= d.edges }

func (d *declaration) has(id uint64) bool { return id >= 1 && id <= d.vertices }

// addVertex adds an end that must be one of the declared vertices.
func (d *declaration) addVertex(c *chunk, raw []byte) error {
	id, ok := text.ParseWhole(raw)
	if !ok || !d.has(id) {
		return c.Errorf("the vertex %s is not a number from 1 to %d, as line %d declares", text.Show(raw), d.vertices, d.line)
	}
	c.Ends = append(c.Ends, id)
	return nil
}

// readsWeight says whether a line of so many fields has a weight that is wanted.
func (d *declaration) readsWeight(fields int) bool {
	return d.weights && (d.weighted || d.tag == 'e' && fields > 2)
}

func (d *declaration) plainRow(c *chunk, row []uint64) bool {
	if len(row) < 2 || d.weighted && len(row) < 3 || d.skew || !d.has(row[0]) || !d.has(row[1]) || c.edges == d.edges {
		return false
	}
	weight := noWeight
	if d.readsWeight(len(row)) {
		weight = float64(row[2])
	}
	c.Ends = append(c.Ends, row[0], row[1])
	c.endEdge(weight)
	return true
}

func (d *declaration) row(c *chunk, line []byte) error {
	if line = text.Trim(line); len(line) == 0 || text.IsComment(line) || d.tag != 0 && isDIMACSComment(line) {
		return nil
	}
	fields, err := c.Split(line)
	if err != nil {
		return c.Errorf("%w", err)
	}
	if d.tag != 0 {
		if len(fields) > 0 && isDIMACSRemark(fields[0]) {
			return nil
		}
		if len(fields) == 0 || len(fields[0]) != 1 || fields[0][0]|0x20 != d.tag {
			return c.Errorf("want a line that starts with %q or 'c', found %s", d.tag, text.Show(line))
		}
		fields = fields[1:]
	}
	if len(fields) < 2 || d.weighted && len(fields) < 3 {
		return c.Errorf("%s lacks a vertex or its weight: the line is incomplete or cut off", text.Show(line))
	}
	for _, id := range fields[:2] {
		if err := d.addVertex(c, id); err != nil {
			return err
		}
	}
	if c.edges == d.edges {
		return c.Errorf("there are more edges than the %d that line %d declares", d.edges, d.line)
	}
	weight := noWeight
	if d.readsWeight(len(fields)) {
		if weight, err = c.weight(fields[2]); err != nil {
			return err
		}
		if d.skew && weight != 0 {
			return c.Errorf("the matrix is skew-symmetric, so the weight %s is negative in the other direction", text.Show(fields[2]))
		}
	}
	c.endEdge(weight)
	return nil
}
