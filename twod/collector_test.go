//go:build !leeway_explore

package twod

import (
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"
	"weak"
)

// Operations without a handle run pinned, where an allocation cannot start a
// collection. Here nothing else allocates.
func TestGarbageAloneStartsACollection(t *testing.T) {
	const burst = 20_000 // more than a stack keeps for reuse
	defer debug.SetGCPercent(debug.SetGCPercent(25))
	item := new(int)
	eachStore(t, func(t *testing.T, s store[int]) {
		e := s.build()(direct)
		runtime.GC()
		before := memStats()
		for now := before; now.NumGC == before.NumGC; now = memStats() {
			if now.HeapAlloc > 2*before.NextGC+16<<20 {
				t.Fatalf("the heap grew to %d bytes with no collection; the goal was %d", now.HeapAlloc, before.NextGC)
			}
			e.putMany(burst, item)
			e.takeMany(burst)
		}
	})
}

// Items that nothing else refers to move between two containers while the
// collector runs. If a move skipped the write barrier, an item could pass from
// memory not yet scanned to memory already scanned, and be freed. Then its weak
// pointer is nil, unless GODEBUG=gccheckmark=1 has stopped the program first.
func TestItemsInTransitSurviveCollections(t *testing.T) {
	type item struct {
		id   int
		twin *item
	}
	const items, movers, collections = 4000, 2, 6
	parts := len(stores[item]())
	eachStore(t, func(t *testing.T, s store[item]) {
		soak(t, parts, func(rng *rand.Rand) {
			from, to := s.build(), s.build(cramped(rng.Uint32N(1000)))
			watched := make([]weak.Pointer[item], items)
			for id := range watched {
				p := &item{id, &item{id: ^id}}
				watched[id] = weak.Make(p.twin)
				from(direct).put(p)
			}
			var stop atomic.Bool
			together(movers+1, func(g int) {
				if g == movers {
					for range collections {
						runtime.GC()
					}
					stop.Store(true)
					return
				}
				a, b := from(accesses[g]), to(accesses[g])
				for ; !stop.Load(); a, b = b, a {
					for range items / 8 {
						if p, ok := a.take(); ok {
							b.put(p)
						}
					}
					runtime.Gosched()
				}
			})
			for id, w := range watched {
				if w.Value() == nil {
					t.Fatalf("item %d was freed while it was in a container", id)
				}
			}
			taken := make(ledger, items)
			for _, e := range []ends[item]{from(direct), to(direct)} {
				for p, ok := e.take(); ok; p, ok = e.take() {
					if p.twin.id != ^p.id {
						t.Fatalf("item %d was overwritten", p.id)
					}
					taken.record(p.id)
				}
			}
			taken.checkEachOnce(t, "after the collections")
		})
	})
}
