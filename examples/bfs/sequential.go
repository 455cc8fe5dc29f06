package main

import "github.com/leeway/leeway/examples/internal/cli"

// sequential runs the loops of the parallel search, so that it has every trick
// that one core can use.
func sequential(in cli.Input) []uint32 {
	g, n := in.Graph, in.Graph.NumVertices()
	levels, seen, found := make([]uint32, n), newBitmap(n), []bitmap{newBitmap(n)}
	queue := append(make([]uint32, 0, n), in.Source)
	seen.set(in.Source)
	for level, head := uint32(1), 0; head < len(queue); level++ {
		frontier := queue[head:]
		if head = len(queue); len(frontier) < largeLevel(n) {
			queue, _ = seen.expand(g, frontier, levels, level, queue)
			continue
		}
		found[0].mark(g, frontier, levels, level)
		for word := range seen {
			queue = seen.merge(found, uint32(word), queue)
		}
	}
	return levels
}
