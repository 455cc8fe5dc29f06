// Package graph holds the graphs that the examples and benchmarks search: a
// compressed sparse row layout, a builder for it, and seeded generators.
package graph

import "math"

// The size limits. Every index and offset fits an int on 32-bit platforms too.
const (
	MaxVertices = math.MaxInt32
	MaxArcs     = math.MaxInt32 // counted after mirroring
)

// A ShortArc is an arc's target beside its weight, so that one cache miss fetches both.
type ShortArc struct{ To, Weight uint32 }

// Graph is a directed multigraph on the vertices 0 to NumVertices()-1. Nothing
// writes to it once it is built, so any number of goroutines may read it.
type Graph struct {
	// Offsets has one entry per vertex and one more: the arcs that leave v are
	// Targets[Offsets[v]:Offsets[v+1]], in the order in which they were added.
	Offsets []uint32
	// Targets holds the vertex at which each arc ends.
	Targets []uint32
	// One of Weights and ShortArcs runs parallel to Targets, or neither if every arc
	// counts as 1. It is ShortArcs if the weights are whole, and a path that repeats no
	// vertex, with one more arc, is always shorter than [math.MaxUint32].
	Weights   []float64
	ShortArcs []ShortArc
	// IntegerWeights says that no weight has a fraction. It is true when there are none.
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

// Weighted reports whether the graph has weights.
func (g *Graph) Weighted() bool { return g.Weights != nil || g.ShortArcs != nil }

// Weight returns the weight of the arc that ends at Targets[arc].
func (g *Graph) Weight(arc uint32) float64 {
	switch {
	case g.ShortArcs != nil:
		return float64(g.ShortArcs[arc].Weight)
	case g.Weights != nil:
		return g.Weights[arc]
	}
	return 1
}
