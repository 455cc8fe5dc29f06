package main

import "github.com/leeway/leeway/internal/graph"

// A bitmap is a set of vertices.
type bitmap []uint64

func newBitmap(vertices int) bitmap { return make(bitmap, vertices/64+1) }

func (b bitmap) has(v uint32) bool { return b[v/64]&(1<<(v%64)) != 0 }
func (b bitmap) set(v uint32)      { b[v/64] |= 1 << (v % 64) }

// setNeighbors adds the targets of the vertices' arcs, and counts the arcs.
func (b bitmap) setNeighbors(g *graph.Graph, vertices []uint32) (arcs uint64) {
	for _, v := range vertices {
		targets := g.Neighbors(v)
		arcs += uint64(len(targets))
		for _, t := range targets {
			b.set(t)
		}
	}
	return arcs
}

// largeLevel returns the size from which a level repays a pass over a bitmap.
func largeLevel(vertices int) int { return max(2048, vertices/512) }
