package main

import (
	"math"
	"math/bits"
	"slices"

	"github.com/leeway/leeway/internal/graph"
)

// chooseDelta returns a width that few arcs fit inside, about one for each vertex and
// at most a fifth of them, since those are the arcs that can waste work. A quantile,
// unlike a mean, is not swayed by a few huge weights.
func chooseDelta(g *graph.Graph) float64 {
	const samples = 512
	var sample []float64
	for i := 0; i < g.NumArcs(); i += 1 + g.NumArcs()/samples {
		if w := g.Weight(uint32(i)); w > 0 {
			sample = append(sample, w)
		}
	}
	if len(sample) == 0 {
		return 1
	}
	slices.Sort(sample)
	share := min(float64(g.NumVertices())/float64(g.NumArcs()), 0.2)
	return sample[int(share*float64(len(sample)))]
}

// A scale divides distances into buckets. Each is numbered by the least distance that
// it may hold. It multiplies by an inverse, since dividing takes several times as long.
type scale struct {
	delta, perDelta float64
	width, perWidth uint64 // for whole distances; perWidth is in units of 2^-64
}

func newScale(delta float64) scale {
	width := uint64(min(max(delta, 1), 1<<32))
	return scale{delta, min(1/delta, math.MaxFloat64), width, math.MaxUint64 / width}
}

// bucketOf returns the bucket of d, whose number is never above order(d).
func bucketOf[L length](s *scale, d L) uint64 {
	if isShort[L]() {
		quotient, _ := bits.Mul64(uint64(d)+1, s.perWidth)
		return quotient * s.width
	}
	return min(order(d), math.Float64bits(math.Floor(float64(d)*s.perDelta)*s.delta))
}
