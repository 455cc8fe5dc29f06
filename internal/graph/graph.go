// Package graph holds the graphs that the examples and benchmarks search: a
// compressed sparse row layout, a builder for it, and seeded generators.
package graph

import "math"

// The size limits. Every index and offset fits an int on 32-bit platforms too.
const (
	MaxVertices = math.MaxInt32
	MaxArcs     = math.MaxInt32 // counted after mirroring
)

// Graph is a directed multigraph on the vertices 0 to NumVertices()-1. Nothing
// writes to it once it is built, so any number of goroutines may read it.
type Graph struct {
	// Offsets has one entry per vertex and one more: the arcs that leave v are
	// Targets[Offsets[v]:Offsets[v+1]], in the order in which they were added.
	Offsets []uint32
	// Targets holds the vertex at which each arc ends.
	Targets []uint32
	// Weights runs parallel to Targets. It is nil when every arc counts as 1.
	Weights []float64
	// IntegerWeights says that no weight has a fraction. It is true when
	// Weights is nil.
	IntegerWeights bool
	// Mirrored says that every edge was stored in both directions.
	Mirrored bool
}

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return len(g.Offsets) - 1 }

// NumArcs returns the number of stored arcs. A mirrored edge is two arcs,
// unless it is a self-loop.
func (g *Graph) NumArcs() int { return len(g.Targets) }

// Neighbors returns the targets of the arcs that leave v, without copying.
func (g *Graph) Neighbors(v uint32) []uint32 {
	return g.Targets[g.Offsets[v]:g.Offsets[v+1]]
}
