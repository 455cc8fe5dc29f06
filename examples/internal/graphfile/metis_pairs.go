package graphfile

import (
	"math"
	"math/bits"

	"github.com/leeway/leeway/internal/graph"
)

// unpairedArc finds two vertices whose arcs to each other differ in number or in
// weight. Each arc adds a hash to its lower end's balance, or takes it away if it
// runs downwards, so that a pair cancels out.
func unpairedArc(g *graph.Graph) (u, v uint32, found bool) {
	each := func(visit func(low, high uint32, hash uint64)) {
		for from := range uint32(g.NumVertices()) {
			for i := g.Offsets[from]; i < g.Offsets[from+1]; i++ {
				to, weight := g.Targets[i], g.Weight(i)
				hi, lo := bits.Mul64(uint64(max(from, to))^0x9e3779b97f4a7c15, math.Float64bits(weight)^0xd1b54a32d192ed03)
				if from < to {
					visit(from, to, hi^lo)
				} else if from > to {
					visit(to, from, -(hi ^ lo))
				}
			}
		}
	}
	balance := make([]uint64, g.NumVertices())
	unbalanced := func() (uint32, bool) {
		for v, b := range balance {
			if b != 0 {
				return uint32(v), true
			}
		}
		return 0, false
	}
	each(func(low, _ uint32, hash uint64) { balance[low] += hash })
	if u, found = unbalanced(); !found {
		return 0, 0, false
	}
	clear(balance)
	each(func(low, high uint32, hash uint64) {
		if low == u {
			balance[high] += hash
		}
	})
	v, _ = unbalanced()
	return u, v, true
}

func countLoops(g *graph.Graph) (loops int) {
	for v := range uint32(g.NumVertices()) {
		for _, to := range g.Neighbors(v) {
			if to == v {
				loops++
			}
		}
	}
	return loops
}
