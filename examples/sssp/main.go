// Command sssp finds each vertex's distance from a source, by delta-stepping
// (Meyer and Sanders, 2003) on a [sched.Worklist]. See docs/graphs.md.
package main

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

var program = cli.Program[distance]{
	Name: "sssp", Purpose: "Find each vertex's shortest distance from a source.",
	Weighted: true, Sourced: true, Column: "distance", WorkUnit: "arcs scanned",
	Parallel: parallel, Sequential: dijkstra, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

const (
	// grain is a few hundred microseconds of work.
	grain = 2048
	// Fewer labels than this are cheaper to keep in a heap than in buckets.
	few = 32
)

// A label says that a vertex has been reached at some distance.
type label struct {
	distance distance
	vertex   uint32
}

// A search numbers each bucket by the least distance that it may hold.
type search struct {
	g     *graph.Graph
	delta float64
	best  []distance
	work  cli.Tally
}

func parallel(ctx context.Context, in cli.Input) (cli.Result[distance], error) {
	s := &search{
		g: in.Graph, delta: cmp.Or(in.Delta, chooseDelta(in.Graph)),
		best: startAt(in.Source, in.Graph), work: make(cli.Tally, in.Config.Workers),
	}
	list := sched.Worklist[label]{Config: in.Config, Grain: cmp.Or(in.Grain, grain)}
	started := false
	list.Visit = func(w *sched.Visit[label], labels []label) {
		if started {
			s.visit(w, labels)
		} else {
			started = true // before any Add, so no other visit is running
			s.start(ctx, w, labels[0], min(few, list.Grain))
		}
	}
	stats, err := list.Run(ctx, label{0, in.Source})
	return cli.Result[distance]{Values: s.best, Work: s.work.Sum(), Stats: stats}, cmp.Or(err, ctx.Err())
}

// start runs Dijkstra's algorithm until the frontier has limit labels, which on a
// very narrow graph is never.
func (s *search) start(ctx context.Context, w *sched.Visit[label], source label, limit int) {
	todo := heap{source}
	for 0 < len(todo) && len(todo) < limit && ctx.Err() == nil {
		var arcs uint64
		todo, arcs = settle(s.g, s.best, todo, limit, 4096)
		s.work[w.Seat()].N += arcs
	}
	for _, l := range todo {
		w.Add(s.roundDown(l.distance), l)
	}
}

func (s *search) visit(w *sched.Visit[label], labels []label) {
	g, best, alone, arcs := s.g, s.best, w.Alone(), uint64(0)
	for _, at := range labels {
		if atomic.LoadUint64(&best[at.vertex]) < at.distance {
			continue // a shorter way has been found since
		}
		first, end := g.Offsets[at.vertex], g.Offsets[at.vertex+1]
		arcs += uint64(end - first)
		for arc := first; arc < end; arc++ {
			t, d := g.Targets[arc], along(g, arc, at.distance)
			for old := atomic.LoadUint64(&best[t]); d < old; old = atomic.LoadUint64(&best[t]) {
				if alone {
					best[t] = d
				} else if !atomic.CompareAndSwapUint64(&best[t], old, d) {
					continue
				}
				w.Add(s.bucket(d, old, w.Bucket()), label{d, t})
				break
			}
		}
	}
	s.work[w.Seat()].N += arcs
}

// bucket places a vertex whose distance has fallen from old to d.
//
// If its bucket has opened, it may have been scanned too early once already. It
// then gets a bucket of its own, and waits as in Dijkstra's algorithm until its
// distance is final. So no vertex is scanned more than twice, whatever the
// weights, delta, k and the policy.
func (s *search) bucket(d, old, running distance) uint64 {
	if old != unreached && s.roundDown(old) <= running {
		return d
	}
	return s.roundDown(d)
}

func (s *search) roundDown(d distance) distance {
	return min(d, math.Float64bits(math.Floor(math.Float64frombits(d)/s.delta)*s.delta))
}
