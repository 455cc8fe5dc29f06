package main

import (
	"math"
	"slices"

	"github.com/leeway/leeway/internal/graph"
)

// A distance is the bits of a float64. None is negative, so they compare as the
// numbers do, and can be swapped atomically and serve as bucket numbers.
type distance = uint64

const unreached distance = 0x7ff << 52 // infinity

func startAt(source uint32, g *graph.Graph) []distance {
	best := slices.Repeat([]distance{unreached}, g.NumVertices())
	best[source] = 0
	return best
}

// along returns the distance at the end of an arc that starts at d.
func along(g *graph.Graph, arc uint32, d distance) distance {
	weight := 1.0
	if g.Weights != nil {
		weight = g.Weights[arc]
	}
	return math.Float64bits(math.Float64frombits(d) + weight)
}

// chooseDelta returns a width that few arcs fit inside, about one for each
// vertex, since those are the arcs that can waste work. A quantile, unlike a
// mean, is not swayed by a few huge weights.
func chooseDelta(g *graph.Graph) float64 {
	const samples = 512
	var sample []float64
	for i := 0; i < len(g.Weights); i += 1 + len(g.Weights)/samples {
		if w := g.Weights[i]; w > 0 {
			sample = append(sample, w)
		}
	}
	if len(sample) == 0 {
		return 1
	}
	slices.Sort(sample)
	share := min(float64(g.NumVertices())/float64(g.NumArcs()), 0.5)
	return sample[int(share*float64(len(sample)))]
}
