// Command bfs finds each vertex's depth from a source, by breadth-first search
// on a [sched.Worklist]. See docs/graphs.md.
package main

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

var program = cli.Program[uint32]{
	Name: "bfs", Purpose: "Find each vertex's depth from a source.",
	Sourced: true, Column: "depth", WorkUnit: "arcs scanned",
	Parallel: parallel, Sequential: sequential, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

// A search scans the vertices at depth d in bucket 2d.
//
// Workers that shared one bitmap would spend their time passing its cache lines
// to and fro. So each marks what it finds in a bitmap of its own, and bucket
// 2d+1, whose items are word numbers, merges these into the next level. No
// vertex needs an atomic operation.
type search struct {
	g       *graph.Graph
	level   []uint32 // the depth plus one, or zero if the vertex is unreached
	seen    bitmap
	merging atomic.Uint64 // the last merge bucket to be filled

	// By seat:
	found []bitmap
	fresh [][]uint32 // room for the vertices that a visit adds
	work  cli.Tally
}

func parallel(ctx context.Context, in cli.Input) (cli.Result[uint32], error) {
	n, workers := in.Graph.NumVertices(), in.Config.Workers
	s := &search{
		g: in.Graph, level: make([]uint32, n), seen: newBitmap(n),
		found: make([]bitmap, workers), fresh: make([][]uint32, workers), work: make(cli.Tally, workers),
	}
	s.seen.set(in.Source)
	list := sched.Worklist[uint32]{Config: in.Config, Grain: cmp.Or(in.Grain, largeLevel(n)), Visit: s.visit}
	stats, err := list.Run(ctx, in.Source)
	return cli.Result[uint32]{Values: s.level, Work: s.work.Sum(), Stats: stats}, err
}

func (s *search) visit(w *sched.Visit[uint32], items []uint32) {
	switch {
	case w.Bucket()%2 == 1:
		s.merge(w, items)
	case w.Alone():
		s.expand(w, items)
	default:
		s.mark(w, items)
	}
}

// mark notes the vertices' neighbours, and sees to it that a merge follows.
func (s *search) mark(w *sched.Visit[uint32], vertices []uint32) {
	seat, next := w.Seat(), w.Bucket()+1
	if s.found[seat] == nil {
		s.found[seat] = newBitmap(len(s.level))
	}
	s.work[seat].N += s.found[seat].mark(s.g, vertices, s.level, uint32(next/2+1))
	if s.merging.Load() != next && s.merging.Swap(next) != next {
		for word := range s.seen {
			w.Add(next, uint32(word))
		}
	}
}

// merge adds the vertices that some worker has found, and none had seen.
func (s *search) merge(w *sched.Visit[uint32], words []uint32) {
	fresh := s.fresh[w.Seat()][:0]
	for _, word := range words {
		fresh = s.seen.merge(s.found, word, fresh)
	}
	w.AddAll(w.Bucket()+1, fresh)
	s.fresh[w.Seat()] = fresh
}

// expand is the textbook step, for a level too small to share. While the levels
// are not worth a bucket each it carries on, but not so far as to delay a Ctrl-C.
func (s *search) expand(w *sched.Visit[uint32], vertices []uint32) {
	const tiny, far = 64, 4096
	seat, depth, last := w.Seat(), w.Bucket()/2, w.Last()
	fresh := s.fresh[seat][:0]
	for more := true; more; more = last && 0 < len(vertices) && len(vertices) < tiny && len(fresh) < far {
		var arcs uint64
		head := len(fresh)
		depth++
		fresh, arcs = s.seen.expand(s.g, vertices, s.level, uint32(depth), fresh)
		vertices = fresh[head:]
		s.work[seat].N += arcs
	}
	w.AddAll(2*depth, vertices)
	s.fresh[seat] = fresh
}
