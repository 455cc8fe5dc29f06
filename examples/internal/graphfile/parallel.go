package graphfile

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/pool"
)

// The rows are read in rounds. In each, one task cuts the next batch of chunks
// from the input, others parse the last batch that was cut, and one merges the
// batch before that, in the file's order.
//
// A chunk is parsed as if no row came before it. That is wrong only if it starts
// inside a quoted field, or if a check depends on the counts so far, and merge
// then parses it again with what came before. Ids get their labels in merge too.
// So the graph, the notes and the first error are those of reading line by line.
const (
	defaultChunkSize = 128 << 10
	chunksPerWorker  = 4 // in a batch, so that the workers end a round together
	maxBatch         = 64
)

// openRow is a row whose quoted field goes on past the chunks merged so far.
type openRow struct {
	text  []byte
	above int64
	tried int // the length at which text was last parsed
}

// readRows reads the rest of the file.
func (ld *loader) readRows(f rowFormat, s text.Syntax) error {
	workers := cmp.Or(ld.opts.Workers, runtime.GOMAXPROCS(0))
	var (
		cutting, parsing, merging []*chunk
		allCut                    bool
	)
	for {
		var err error
		ld.each(2+len(parsing), func(task int) {
			switch task {
			case 0:
				for i := 0; i < len(merging) && err == nil; i++ {
					err = ld.merge(merging[i], f, s)
				}
			case 1:
				if cutting = cutting[:0]; !allCut {
					cutting, allCut = ld.cutBatch(cutting, min(chunksPerWorker*workers, maxBatch))
				}
			default:
				if c := parsing[task-2]; c.end == nil {
					c.parse(f, s, tally{})
				}
			}
		})
		if err != nil {
			return err
		}
		if len(cutting)+len(parsing) == 0 {
			ld.Lines.Number = merging[len(merging)-1].Lines.Number
			return nil
		}
		if ld.pool == nil && workers > 1 && len(cutting) > 1 {
			if ld.pool, err = pool.New(pool.WithWorkers(workers)); err != nil {
				return err
			}
		}
		cutting, parsing, merging = merging, cutting, parsing
	}
}

// cutBatch fills an empty batch, with the chunks in its spare capacity if any.
func (ld *loader) cutBatch(batch []*chunk, size int) (_ []*chunk, last bool) {
	for batch = slices.Grow(batch, size); len(batch) < size && !last; {
		batch = batch[:len(batch)+1]
		c := batch[len(batch)-1]
		if c == nil {
			c = &chunk{Cursor: text.Cursor{Name: ld.Name}}
			batch[len(batch)-1] = c
		}
		c.above = ld.Lines.Number
		c.input, c.end = ld.Lines.Cut(c.input, cmp.Or(ld.opts.chunkSize, defaultChunkSize))
		last = c.end != nil
	}
	return batch, last
}

// merge adds a chunk to those before it.
func (ld *loader) merge(c *chunk, f rowFormat, s text.Syntax) error {
	joined := len(ld.open.text) > 0
	if joined {
		// Waiting until a long field has doubled keeps the work linear.
		if ld.open.text = append(ld.open.text, c.input...); len(ld.open.text) < 2*ld.open.tried && c.end == nil {
			return nil
		}
		c.input, c.above = append(c.input[:0], ld.open.text...), ld.open.above
	}
	if total := ld.total.plus(c.tally); joined || c.end != nil || c.err != nil || !f.allows(total) {
		c.parse(f, s, ld.total)
	} else {
		if c.lists > 0 { // a METIS line's vertex is its place in the whole file
			for i := 0; i < len(c.Ends); i += 2 {
				c.Ends[i] += ld.total.lists
			}
		}
		c.tally = total
	}
	ld.total, ld.open = c.tally, openRow{text: ld.open.text[:0]}
	if c.open >= 0 {
		ld.open = openRow{append(ld.open.text, c.input[c.open:]...), c.Line - 1, len(c.input) - c.open}
	}

	labels, guessed := ld.ids.Label(&c.Batch), ""
	if ld.opts.Format == layout.FormatAuto {
		guessed = ld.Format.String()
	}
	// A bad name lies above the chunk's own fault, at which parsing stopped.
	if err := cmp.Or(ld.ids.CheckNames(&ld.Cursor, guessed), c.err); err != nil {
		return err
	}
	if ld.total.edges > ld.MaxEdges() || ld.ids.Count > graph.MaxVertices {
		return c.Errorf("the graph exceeds the limit of %d vertices or %d arcs", graph.MaxVertices, graph.MaxArcs)
	}
	ld.arcs.Blocks = append(ld.arcs.Blocks, c.block(labels))
	ld.marks.Merge(&c.marks)
	ld.AdoptNotes(&c.Cursor)
	return nil
}

// block returns the chunk's edges, given the labels of its ends, in new memory.
func (c *chunk) block(labels []uint32) graph.Block {
	arcs, lone := make([]graph.Arc, 0, len(labels)/2-len(c.lone)), c.lone
	for i := range len(labels) / 2 {
		if len(lone) > 0 && lone[0] == i {
			lone = lone[1:]
		} else {
			arcs = append(arcs, graph.Arc{From: labels[2*i], To: labels[2*i+1]})
		}
	}
	return graph.Block{Arcs: arcs, Weights: slices.Clone(c.extras.Weights), TwoWay: slices.Clone(c.extras.TwoWay)}
}

// each calls body for every index below n, on the pool if there is one. The
// calls start in order, so the longest should come first.
func (ld *loader) each(n int, body func(i int)) {
	if ld.pool == nil {
		for i := range n {
			body(i)
		}
		return
	}
	g, _ := ld.pool.Group(context.Background())
	for i := range n {
		g.Go(func() error { body(i); return nil })
	}
	if err := g.Wait(); err != nil {
		panic(err) // a task's own panic, since none returns an error
	}
}

func (ld *loader) stopWorkers() {
	if ld.pool != nil {
		_ = ld.pool.Close() // fails only inside one of its tasks
	}
}
