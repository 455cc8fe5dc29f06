package main

import (
	"math/bits"

	"github.com/leeway/leeway/examples/internal/cli"
)

// sequential has every trick of the parallel search that one core can use: a
// bitmap of seen vertices, and large levels marked without a test and then read
// back in the order of memory.
func sequential(in cli.Input) []uint32 {
	g, n := in.Graph, in.Graph.NumVertices()
	level, seen, found := make([]uint32, n), newBitmap(n), newBitmap(n)
	frontier, next := append(make([]uint32, 0, n), in.Source), make([]uint32, 0, n)
	seen.set(in.Source)
	for current := uint32(1); len(frontier) > 0; current++ {
		if len(frontier) < largeLevel(n) {
			for _, v := range frontier {
				level[v] = current
				for _, t := range g.Neighbors(v) {
					if !seen.has(t) {
						seen.set(t)
						next = append(next, t)
					}
				}
			}
		} else {
			for _, v := range frontier {
				level[v] = current
			}
			found.setNeighbors(g, frontier)
			for word, fresh := range found {
				fresh &^= seen[word]
				seen[word] |= fresh
				for ; fresh != 0; fresh &= fresh - 1 {
					next = append(next, uint32(word*64+bits.TrailingZeros64(fresh)))
				}
			}
		}
		frontier, next = next, frontier[:0]
	}
	return level
}
