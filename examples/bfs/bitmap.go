package main

import (
	"math/bits"

	"github.com/leeway/leeway/internal/graph"
)

// A bitmap is a set of vertices. Its methods are the inner loops of both the
// parallel and the sequential search.
type bitmap []uint64

func newBitmap(vertices int) bitmap { return make(bitmap, vertices/64+1) }

func (b bitmap) set(v uint32) { b[v/64] |= 1 << (v % 64) }

// expand records the vertices' level. It adds their neighbours to b, appends to
// fresh those that were new, and counts the arcs.
func (b bitmap) expand(g *graph.Graph, vertices, levels []uint32, level uint32, fresh []uint32) (_ []uint32, arcs uint64) {
	for _, v := range vertices {
		levels[v] = level
		targets := g.Neighbors(v)
		arcs += uint64(len(targets))
		for _, t := range targets {
			if b[t/64]&(1<<(t%64)) == 0 {
				b.set(t)
				fresh = append(fresh, t)
			}
		}
	}
	return fresh, arcs
}

// mark is expand without the test, which a CPU often guesses wrongly. It leaves
// finding the new vertices to merge.
func (b bitmap) mark(g *graph.Graph, vertices, levels []uint32, level uint32) (arcs uint64) {
	for _, v := range vertices {
		levels[v] = level
		targets := g.Neighbors(v)
		arcs += uint64(len(targets))
		for _, t := range targets {
			b.set(t)
		}
	}
	return arcs
}

// merge adds one word of each of the others to b, and appends the new vertices to
// fresh. They come in order, so the next level reads the graph front to back.
func (b bitmap) merge(others []bitmap, word uint32, fresh []uint32) []uint32 {
	all := b[word]
	for _, other := range others {
		if other != nil {
			all |= other[word]
		}
	}
	for added := all &^ b[word]; added != 0; added &= added - 1 {
		fresh = append(fresh, word*64+uint32(bits.TrailingZeros64(added)))
	}
	b[word] = all
	return fresh
}

// largeLevel returns the size from which a level repays a pass over a bitmap.
func largeLevel(vertices int) int { return max(2048, vertices/512) }
