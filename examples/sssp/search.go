package main

import (
	"cmp"
	"context"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

const (
	// grain is a few hundred microseconds of work.
	grain = 2048
	// Fewer labels than this are cheaper to keep in a heap than in buckets.
	few = 32
)

// A search is the state of one run of delta-stepping.
type search[L length] struct {
	g     *graph.Graph
	scale scale
	best  []L
	seats []seat[L]
}

func deltaStep[L length](ctx context.Context, in cli.Input) (cli.Result[float64], error) {
	s := &search[L]{
		g: in.Graph, scale: newScale(cmp.Or(in.Delta, chooseDelta(in.Graph))),
		best: startAt[L](in.Source, in.Graph), seats: make([]seat[L], in.Config.Workers),
	}
	list := sched.Worklist[label[L]]{Config: in.Config, Grain: cmp.Or(in.Grain, grain)}
	started := false
	list.Visit = func(w *sched.Visit[label[L]], labels []label[L]) {
		if started {
			s.visit(w, labels)
		} else {
			started = true // before any Add, so no other visit is running
			s.start(ctx, w, labels[0], min(few, list.Grain))
		}
	}
	stats, err := list.Run(ctx, label[L]{0, in.Source})
	result := cli.Result[float64]{Values: func() []float64 { return widen(s.best) }, Stats: stats}
	for i := range s.seats {
		result.Work += s.seats[i].arcs
	}
	return result, cmp.Or(err, ctx.Err())
}

// start runs Dijkstra's algorithm until the frontier has limit labels, which on a
// very narrow graph is never.
func (s *search[L]) start(ctx context.Context, w *sched.Visit[label[L]], source label[L], limit int) {
	todo := heap[L]{source}
	for 0 < len(todo) && len(todo) < limit && ctx.Err() == nil {
		var arcs uint64
		todo, arcs = settle(s.g, s.best, todo, limit, 4096)
		s.seats[w.Seat()].arcs += arcs
	}
	for _, l := range todo {
		w.Add(bucketOf(&s.scale, l.distance), l)
	}
}

// visit relaxes the arcs that leave some labels, in the stages of relax.go.
func (s *search[L]) visit(w *sched.Visit[label[L]], labels []label[L]) {
	my := &s.seats[w.Seat()]
	batch := func(i int) []label[L] {
		return labels[min(i*batchLabels, len(labels)):min((i+1)*batchLabels, len(labels))]
	}
	my.fetchVertices(s.g, s.best, labels[:min(2*batchLabels, len(labels))])
	next := my.open(s.g, s.best, batch(0), my.spans[0][:])
	for i := 1; len(next) > 0; i++ {
		spans := next
		if next = nil; i*batchLabels < len(labels) {
			my.fetchVertices(s.g, s.best, batch(i+1))
			next = my.open(s.g, s.best, batch(i), my.spans[i%2][:])
		}
		for len(spans) > 0 {
			var offers []label[L]
			spans, offers = my.offer(s.g, s.best, spans)
			s.accept(w, offers)
		}
	}
}

// accept lowers distances to those offered, and queues the vertices.
//
// If a vertex's bucket has opened, it may have been scanned too early once already. It
// then gets a bucket of its own, and waits as in Dijkstra's algorithm until its
// distance is final. So no vertex is scanned more than twice, whatever the
// weights, delta, k and the policy.
func (s *search[L]) accept(w *sched.Visit[label[L]], offers []label[L]) {
	best, alone, running := s.best, w.Alone() || len(s.seats) == 1, w.Bucket()
	for _, l := range offers {
		p := &best[l.vertex]
		for old := load(p); l.distance < old; old = load(p) {
			if alone {
				*p = l.distance
			} else if !compareAndSwap(p, old, l.distance) {
				continue
			}
			bucket := bucketOf(&s.scale, l.distance)
			if count(old != unreached[L]())&count(bucketOf(&s.scale, old) <= running) != 0 {
				bucket = order(l.distance)
			}
			w.Add(bucket, l)
			break
		}
	}
}
