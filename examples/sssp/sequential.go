package main

import "github.com/leeway/leeway/examples/internal/cli"

// dijkstra uses a binary heap, and skips outdated labels as they surface.
func dijkstra(in cli.Input) []distance {
	g, best := in.Graph, startAt(in.Source, in.Graph)
	for todo := (heap{{0, in.Source}}); len(todo) > 0; {
		at := todo[0]
		todo = todo.pop()
		if best[at.vertex] < at.distance {
			continue
		}
		for arc, end := g.Offsets[at.vertex], g.Offsets[at.vertex+1]; arc < end; arc++ {
			if t, d := g.Targets[arc], along(g, arc, at.distance); d < best[t] {
				best[t] = d
				todo = append(todo, label{})
				todo.raise(len(todo)-1, label{d, t})
			}
		}
	}
	return best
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
