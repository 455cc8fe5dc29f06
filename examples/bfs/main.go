// Command bfs finds each vertex's depth from a source, by breadth-first search
// on a [sched.Worklist]. See docs/graphs.md.
package main

import (
	"cmp"
	"context"
	"math/bits"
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

// A search expands the vertices at depth d in bucket 2d.
//
// Workers that shared one bitmap would spend their time passing its cache lines
// to and fro. So each marks what it finds in a bitmap of its own, and bucket
// 2d+1, whose items are word numbers, merges these into the next level. No
// vertex needs an atomic operation.
type search struct {
	g       *graph.Graph
	level   []uint32 // the depth plus one, or zero if the vertex is unreached
	seen    bitmap
	found   []bitmap      // by seat
	merging atomic.Uint64 // the last merge bucket to be filled
	work    cli.Tally
}

func parallel(ctx context.Context, in cli.Input) (cli.Result[uint32], error) {
	n, workers := in.Graph.NumVertices(), in.Config.Workers
	s := &search{
		g: in.Graph, level: make([]uint32, n), seen: newBitmap(n),
		found: make([]bitmap, workers), work: make(cli.Tally, workers),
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

// expand is the textbook step, for a level that is too small to share.
func (s *search) expand(w *sched.Visit[uint32], vertices []uint32) {
	g, seen, bucket, arcs := s.g, s.seen, w.Bucket(), 0
	for _, v := range vertices {
		s.level[v] = uint32(bucket/2 + 1)
		targets := g.Neighbors(v)
		arcs += len(targets)
		for _, t := range targets {
			if !seen.has(t) {
				seen.set(t)
				w.Add(bucket+2, t)
			}
		}
	}
	s.work[w.Seat()].N += uint64(arcs)
}

// mark notes the vertices' neighbours, and sees to it that a merge follows.
func (s *search) mark(w *sched.Visit[uint32], vertices []uint32) {
	seat, next := w.Seat(), w.Bucket()+1
	if s.found[seat] == nil {
		s.found[seat] = newBitmap(len(s.level))
	}
	for _, v := range vertices {
		s.level[v] = uint32(next/2 + 1)
	}
	s.work[seat].N += s.found[seat].setNeighbors(s.g, vertices)
	if s.merging.Load() != next && s.merging.Swap(next) != next {
		for word := range s.seen {
			w.Add(next, uint32(word))
		}
	}
}

// merge adds the vertices that some worker has found, and none had seen.
func (s *search) merge(w *sched.Visit[uint32], words []uint32) {
	next := w.Bucket() + 1
	for _, word := range words {
		var fresh uint64
		for _, found := range s.found {
			if found != nil {
				fresh |= found[word]
			}
		}
		fresh &^= s.seen[word]
		s.seen[word] |= fresh
		for ; fresh != 0; fresh &= fresh - 1 {
			w.Add(next, word*64+uint32(bits.TrailingZeros64(fresh)))
		}
	}
}
