package main

import (
	"math"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
)

func dijkstra(in cli.Input) []distance {
	best := startAt(in.Source, in.Graph)
	settle(in.Graph, best, heap{{0, in.Source}}, math.MaxInt, math.MaxInt)
	return best
}

// settle takes steps of Dijkstra's algorithm while todo has fewer labels than
// limit, skipping outdated ones as they surface. It returns the labels that are
// left, and counts the arcs.
func settle(g *graph.Graph, best []distance, todo heap, limit, steps int) (_ heap, arcs uint64) {
	for ; 0 < len(todo) && len(todo) < limit && steps > 0; steps-- {
		at := todo[0]
		if todo = todo.pop(); best[at.vertex] < at.distance {
			continue
		}
		first, end := g.Offsets[at.vertex], g.Offsets[at.vertex+1]
		arcs += uint64(end - first)
		for arc := first; arc < end; arc++ {
			if t, d := g.Targets[arc], along(g, arc, at.distance); d < best[t] {
				best[t] = d
				todo = append(todo, label{})
				todo.raise(len(todo)-1, label{d, t})
			}
		}
	}
	return todo, arcs
}

// A heap keeps the nearest label first. container/heap would allocate for each
// label, and make the comparison unfair.
type heap []label

// raise puts l in the hole at i, or as far above it as it belongs.
func (h heap) raise(i int, l label) {
	for ; i > 0 && h[(i-1)/2].distance > l.distance; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = l
}

// pop returns the heap without its first label. It sinks the hole to a leaf before
// filling it, which takes one comparison a step. Near the top that is faster
// without a branch; further down, a guessed branch starts a cache miss early.
func (h heap) pop() heap {
	const cached = 1 << 12
	n, i := len(h)-1, 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child < cached {
			child += int((h[child+1].distance - h[child].distance) >> 63)
		} else if h[child+1].distance < h[child].distance {
			child++
		}
		h[i] = h[child]
	}
	h.raise(i, h[n])
	return h[:n]
}
