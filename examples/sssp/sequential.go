package main

import (
	"math"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
)

func dijkstra[L length](in cli.Input) cli.Values[float64] {
	best := startAt[L](in.Source, in.Graph)
	settle(in.Graph, best, heap[L]{{0, in.Source}}, math.MaxInt, math.MaxInt)
	return func() []float64 { return widen(best) }
}

// settle takes steps of Dijkstra's algorithm while todo has fewer labels than
// limit, skipping outdated ones as they surface. It returns the labels that are
// left, and counts the arcs.
func settle[L length](g *graph.Graph, best []L, todo heap[L], limit, steps int) (_ heap[L], arcs uint64) {
	for ; 0 < len(todo) && len(todo) < limit && steps > 0; steps-- {
		at := todo[0]
		if todo = todo.pop(); best[at.vertex] < at.distance {
			continue
		}
		first, end := g.Offsets[at.vertex], g.Offsets[at.vertex+1]
		arcs += uint64(end - first)
		for arc := first; arc < end; arc++ {
			if l := along(g, arc, at.distance); l.distance < best[l.vertex] {
				best[l.vertex] = l.distance
				todo = append(todo, l)
				todo.raise(len(todo)-1, l)
			}
		}
	}
	return todo, arcs
}

// A heap keeps the nearest label first. container/heap would allocate for each
// label, and make the comparison unfair.
type heap[L length] []label[L]

// raise puts l in the hole at i, or as far above it as it belongs.
func (h heap[L]) raise(i int, l label[L]) {
	for ; i > 0 && h[(i-1)/2].distance > l.distance; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = l
}

// pop returns the heap without its first label. It sinks the hole to a leaf before
// filling it, which takes one comparison a step. Near the top that is faster
// without a branch; further down, a guessed branch starts a cache miss early.
func (h heap[L]) pop() heap[L] {
	const cached = 1 << 12
	n, i := len(h)-1, 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child < cached {
			child += int(count(h[child+1].distance < h[child].distance))
		} else if h[child+1].distance < h[child].distance {
			child++
		}
		h[i] = h[child]
	}
	h.raise(i, h[n])
	return h[:n]
}
