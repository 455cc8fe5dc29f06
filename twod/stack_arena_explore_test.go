//go:build leeway_explore

package twod

import (
	"math"
	"slices"
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// arenaRace returns a program in which threads borrow batches from an arena, and
// hand single nodes back, their own or another's. In a word, l borrows and r
// returns the oldest node that is out.
func arenaRace(lists int, first string, words ...string) func() {
	return func() {
		a := newArena[int](layout{initialCount: math.MaxUint32, chunkNodes: 1 + explore.Choose(2), idleChunks: int32(explore.Choose(2)), partialLists: lists})
		var out []batch[int]
		borrow := func() {
			b := a.allocBatch()
			for _, other := range out {
				if other.id == b.id && (other.chunk != b.chunk || other.nodes&b.nodes != 0) {
					explore.Failf("chunk %d is allocated twice", b.id)
				}
			}
			for ; b.nodes != 0; b.nodes &= b.nodes - 1 {
				out = append(out, batch[int]{b.nodes & -b.nodes, b.id, b.chunk})
			}
		}
		release := func() {
			b := out[0]
			out = out[1:]
			explore.Atomically(func() {
				if a.entry(b.id).chunk.Load() != b.chunk {
					explore.Failf("chunk %d was dropped while in use", b.id)
				}
			})
			a.freeBatch(b)
		}
		body := func(word string) func() {
			return func() {
				for _, letter := range word {
					if explore.Enter(); letter == 'l' {
						borrow()
					} else if len(out) > 0 {
						release()
					}
				}
			}
		}
		body(first)()
		var bodies []func()
		for _, word := range words {
			bodies = append(bodies, body(word))
		}
		for explore.Race(bodies...); len(out) > 0; {
			release()
		}
		checkArena(a)
	}
}

// checkArena checks an arena that has had every node back.
func checkArena(a *arena[int]) {
	listed, kept := map[uint32]bool{}, int32(0)
	for _, head := range append(slices.Collect(a.partial.All()), &a.unusedIDs) {
		for id := a.popID(head); id != 0; id = a.popID(head) {
			if listed[id] {
				explore.Failf("chunk %d is listed twice", id)
			}
			listed[id] = true
			if c := a.entry(id).chunk.Load(); c != nil {
				if kept++; head == &a.unusedIDs || c.free.Load() != a.all {
					explore.Failf("chunk %d has lost nodes", id)
				}
			}
		}
	}
	if len(listed) != int(a.lastID.Load()) || kept != a.idle.Load() {
		explore.Failf("%d of %d ids are listed, and %d idle chunks are counted as %d", len(listed), a.lastID.Load(), kept, a.idle.Load())
	}
}

func TestExploreArenaAllocatesEachNodeOnceAndLosesNone(t *testing.T) {
	explore.Check(t, 0.05,
		explore.Case{Name: "drop-and-allocate", Search: explore.Exhaustive(2), Program: arenaRace(1, "lr", "rl", "lrrl")},
		explore.Case{Name: "list-comes-back", Search: explore.Exhaustive(2), Program: arenaRace(1, "llrrrr", "ll", "llrrl")},
		explore.Case{Name: "3-threads", Search: explore.Exhaustive(2), Program: arenaRace(1, "l", "r", "rl", "lr")},
		explore.Case{Name: "seeded", Search: explore.Seeded(2000), Program: arenaRace(1, "ll", "rlrrlr", "rrlrlr", "lrrlrr", "rlrlrr")},
		explore.Case{Name: "in-stripes", Search: explore.Seeded(2000), Program: arenaRace(2, "ll", "rlrrlr", "rrlrlr", "lrrlrr", "rlrlrr")})
}
