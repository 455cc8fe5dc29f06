//go:build !leeway_explore

package rival

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/leeway/leeway/internal/explore"
)

// The explored tests are in the explore files, behind a build tag.
func TestInterleavings(t *testing.T) {
	explore.RunTagged(t, "leeway_explore", "^TestExplore")
}

// A call takes less time than waking a thread, so the goroutines spin before each
// history until both are there. They do not wait long for one that is not running.
func TestHistoriesOfRealGoroutinesAreWithinTheBound(t *testing.T) {
	const racers, histories, calls = 2, 100, 8
	for _, s := range variants() {
		if s.bound < 0 || s.kind == Counter {
			continue
		}
		t.Run(s.name, func(t *testing.T) {
			var (
				all     [histories]*history
				arrived atomic.Int64
				wg      sync.WaitGroup
			)
			for i := range all {
				all[i] = newHistory(s)
			}
			for thread := range racers {
				wg.Go(func() {
					rng := rand.New(rand.NewPCG(uint64(thread), 3))
					for i, h := range all {
						arrived.Add(1)
						for end := now() + 100*time.Microsecond; arrived.Load() < int64(racers*(i+1)) && now() < end; {
							continue
						}
						for range calls {
							h.do(thread, rune("pPgG"[rng.IntN(4)]))
						}
					}
				})
			}
			wg.Wait()
			overlapped := false
			for _, h := range all {
				if err := h.check(); err != nil {
					t.Fatal(err)
				}
				overlapped = overlapped || slices.ContainsFunc(h.calls[1], func(op porcupine.Operation) bool { return op.Return > op.Call+1 })
			}
			if !overlapped {
				t.Skip("no two goroutines ran at once, so this showed nothing about concurrency")
			}
		})
	}
}

// slowOperations counts the items that were put and got on the slow paths, from a
// segment on.
func slowOperations(g *cellSegment) (puts, gets int) {
	for ; g != nil; g = g.next.Load() {
		for i := range g.cells {
			c := &g.cells[i]
			if r := c.put.Load(); r != nil && r != noPut && r.item == c.item.Load() {
				puts++
			}
			if r := c.get.Load(); r != nil && r != fastGet {
				gets++
			}
		}
	}
	return puts, gets
}

func TestAnImpatientQueueTakesBothSlowPaths(t *testing.T) {
	q := newWaitFreeQueue(threads, 0, 4)
	first := q.handles[0].putSegment
	checkEveryItemIsGotOnce(t, Queue, impatient(q))
	if puts, gets := slowOperations(first); puts == 0 || gets == 0 {
		t.Errorf("%d puts and %d gets took the slow path", puts, gets)
	}
}

// The stack stays empty, so every item must pass through the collision array.
func TestAPushAndAPopMeetInTheCollisionArray(t *testing.T) {
	const items = 10
	s := newEliminationStack(2, 1<<12, 1<<16)
	var wg sync.WaitGroup
	for thread := range 2 {
		wg.Go(func() {
			h := s.handle(thread).(*eliminationHandle)
			for id := 0; id < items; {
				if got, met := h.collide([]*Item{{id}, nil}[thread]); met {
					if thread == 1 && got.ID != id {
						t.Errorf("got item %d, want %d", got.ID, id)
					}
					id++
				}
			}
		})
	}
	wg.Wait()
}

func TestAThreadAdaptsItsUseOfTheCollisionArray(t *testing.T) {
	h := newEliminationStack(16, 1, 8).handle(0).(*eliminationHandle)
	for range 2 * votesToChange {
		h.wait.vote(more)
	}
	if h.width.value != 8 || h.wait.value != 4 {
		t.Errorf("the width is %d and the wait %d, want 8 and 4", h.width.value, h.wait.value)
	}
	for range 5 * votesToChange {
		h.collide(nil)
	}
	if h.width.value != 1 || h.wait.value != 1 {
		t.Errorf("with nobody to meet the width is %d and the wait %d, want 1 and 1", h.width.value, h.wait.value)
	}
}
