package main

import (
	"math"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/leeway/leeway/internal/graph"
)

// A length is a distance: a float64 if the graph has Weights, and otherwise a uint32.
// Searches are written once for both, and isShort is a constant in each compiled copy.
type length interface{ uint32 | float64 }

func isShort[L length]() bool { return unsafe.Sizeof(L(0)) == 4 }

// unreached is above every distance.
func unreached[L length]() L {
	if isShort[L]() {
		return math.MaxUint32
	}
	return L(math.Inf(1))
}

// order maps distances to bucket numbers in the same order. None is negative, so
// the bits of floats compare as the numbers do.
func order[L length](d L) uint64 {
	if isShort[L]() {
		return uint64(d)
	}
	return math.Float64bits(float64(d))
}

func load[L length](p *L) L {
	if isShort[L]() {
		return L(atomic.LoadUint32((*uint32)(unsafe.Pointer(p))))
	}
	return L(math.Float64frombits(atomic.LoadUint64((*uint64)(unsafe.Pointer(p)))))
}

func compareAndSwap[L length](p *L, old, d L) bool {
	if isShort[L]() {
		return atomic.CompareAndSwapUint32((*uint32)(unsafe.Pointer(p)), uint32(old), uint32(d))
	}
	return atomic.CompareAndSwapUint64((*uint64)(unsafe.Pointer(p)), order(old), order(d))
}

func startAt[L length](source uint32, g *graph.Graph) []L {
	best := slices.Repeat([]L{unreached[L]()}, g.NumVertices())
	best[source] = 0
	return best
}

// A label says that a vertex has been reached at some distance.
type label[L length] struct {
	distance L
	vertex   uint32
}

// along returns the label at the end of an arc that starts at distance d.
func along[L length](g *graph.Graph, arc uint32, d L) label[L] {
	switch {
	case !isShort[L]():
		return label[L]{d + L(g.Weights[arc]), g.Targets[arc]}
	case g.ShortArcs == nil:
		return label[L]{d + 1, g.Targets[arc]}
	}
	a := g.ShortArcs[arc]
	return label[L]{d + L(a.Weight), a.To}
}

// widen returns distances as the program reports them.
func widen[L length](best []L) []float64 {
	wide := make([]float64, len(best))
	for v, d := range best {
		if wide[v] = float64(d); d == unreached[L]() {
			wide[v] = math.Inf(1)
		}
	}
	return wide
}

// count returns 1 for true, with no branch.
func count(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
