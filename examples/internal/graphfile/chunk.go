package graphfile

import (
	"fmt"
	"math"

	"github.com/leeway/leeway/examples/internal/graphfile/ids"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

// A rowFormat turns rows into edges. Workers share it, so its methods write only
// to the chunk.
type rowFormat interface {
	// row adds the edges in the row that starts with line.
	row(c *chunk, line []byte) error
	// plainRow does what row would, given the numbers in a plain line. It may
	// leave any line to row, by returning false with the chunk unchanged.
	plainRow(c *chunk, row []uint64) bool
	// allows says whether the counts are within those that row enforces.
	allows(tally) bool
}

// A tally counts what has been read.
type tally struct {
	edges  uint64
	twoWay uint64 // edges that their row calls undirected
	short  uint64 // rows of a table with fewer fields than its first
	wordy  uint64 // rows of a table with an id that is not a number
	lists  uint64 // lines of a METIS file that stand for a vertex
}

func (t tally) plus(u tally) tally {
	return tally{t.edges + u.edges, t.twoWay + u.twoWay, t.short + u.short, t.wordy + u.wordy, t.lists + u.lists}
}

// A chunk is some whole lines of a file, and what was read from them. Its memory
// is used again for a later chunk.
type chunk struct {
	input []byte
	above int64 // the number of lines before input
	end   error // why no chunk follows, or nil if one does

	text.Cursor
	tally // goes on from the counts that parse was given
	ids.Batch
	lone   []int       // the edges that only stand for a vertex with no neighbours
	extras graph.Block // the edges' weights and directions
	marks  text.Decimals
	open   int // where in input a row starts that goes on past it, or -1
	err    error

	numbers []uint64
}

// parse reads the chunk's rows, up to the first fault.
func (c *chunk) parse(f rowFormat, s text.Syntax, before tally) {
	c.reset(s, before)
	l := c.Lines
	for {
		rest, size := l.Rest(), 0
		c.Line = l.Number + 1
		if c.numbers, size = s.ScanPlain(c.numbers[:0], rest); size > 0 && f.plainRow(c, c.numbers) {
			l.Pass(size)
			continue
		}
		line, ok := l.Next()
		if !ok {
			c.err = c.InputError()
			return
		}
		if err := f.row(c, line); err != nil {
			if l.Ended && c.end == nil { // a quoted field ran into the next chunk
				c.open = len(c.input) - len(rest)
			} else {
				c.err = err
			}
			return
		}
	}
}

func (c *chunk) reset(s text.Syntax, before tally) {
	c.Lines = text.LinesIn(c.input, c.above, c.end)
	if c.Sep, c.List, c.More = s.Sep, s.List, nil; s.Multiline {
		c.More = c.Lines
	}
	c.tally, c.open, c.err, c.lone, c.Notes = before, -1, nil, c.lone[:0], c.Notes[:0]
	c.marks.Reset()
	c.Reset(c.input)
	c.extras = graph.Block{Weights: c.extras.Weights[:0], TwoWay: c.extras.TwoWay[:0]}
}

// endEdge completes the edge between the last two ends. The weight may be noWeight.
func (c *chunk) endEdge(weight float64) {
	if c.edges++; weight != noWeight {
		c.setWeight(weight)
	}
}

func (c *chunk) setWeight(weight float64) {
	if cap(c.extras.Weights) == 0 {
		c.extras.Weights = make([]float64, 0, cap(c.Ends)/2)
	}
	c.extras.SetWeight(len(c.Ends)/2-1, weight)
}

const (
	noWeight  = -1.0
	maxWeight = 1e280 // leaves room to add up every distance in the largest graph
)

// weight parses and checks a weight in the current row.
func (c *chunk) weight(raw []byte) (float64, error) {
	n, whole := text.ParseDigits(raw)
	if whole && n <= 1<<53 {
		return float64(n), nil
	}
	w, ok := c.marks.Parse(raw, c.Line)
	var cause string
	switch {
	case len(raw) == 0:
		return 0, c.ErrorAt(c.Line, "the weight is missing")
	case !ok || math.IsNaN(w):
		cause = "not a number"
	case w < 0:
		cause = "negative, and shortest paths need weights of 0 or more"
	case math.IsInf(w, 0):
		cause = "infinite"
	case w > maxWeight:
		cause = fmt.Sprintf("above the limit of %g", maxWeight)
	default:
		if whole && !c.Noted(roundedNote) {
			c.Note(c.Line, roundedNote, text.Show(raw))
		}
		return math.Abs(w), nil // -0 is 0
	}
	return 0, c.ErrorAt(c.Line, "the weight %s is %s", text.Show(raw), cause)
}

const roundedNote = "the weight %s is above 2^53, so it and the distances may be rounded"
