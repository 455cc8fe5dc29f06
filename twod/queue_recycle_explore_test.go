//go:build leeway_explore

package twod

import (
	"slices"
	"strings"
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// One thread stalls anywhere in an operation, while the other drains its segment,
// recycles it, and fills the slots again.
func TestExploreSlotsAreNotReusedUnderAStalledThread(t *testing.T) {
	laps := strings.Repeat("ppgg", 6) + "pp"
	races := []raceCase{{"", "p", laps}, {"p", "g", laps}, {"pg", "p", laps}, {"ppg", "g", laps}, {"", "pgpgpg", laps}}
	laps = strings.Repeat("ppgg", 3) + "t" + strings.Repeat("ppggt", 3) + "pp"
	elasticRaces := []raceCase{{"", "p", laps}, {"p", "g", laps}, {"pg", "p", laps}, {"ppg", "g", laps}, {"", "c", laps}, {"p", "r", laps}}
	queue, elastic := pointerQueue, elastics[0]
	explore.Check(t, 0.03,
		explore.Case{Name: "queue-one-lane", Search: explore.Exhaustive(1), Program: queue.anyOf(1, []access{byHandle}, races)},
		explore.Case{Name: "queue-two-lanes", Search: explore.Exhaustive(1), Program: queue.anyOf(2, []access{byHandle}, races)},
		explore.Case{Name: "queue-of-words", Search: explore.Exhaustive(1), Program: wordQueue.anyOf(2, []access{byHandle}, races)},
		explore.Case{Name: "one-lane", Search: explore.Exhaustive(1), Program: elastic.anyOf(1, []access{byRoute}, elasticRaces)},
		explore.Case{Name: "two-lanes", Search: explore.Exhaustive(1), Program: elastic.anyOf(2, []access{byRoute}, elasticRaces)})
}

// A handle is copied in the middle of a segment, and is later overwritten by an old copy.
// Neither may go on in a segment that the original has left.
func TestExploreCopiedHandlesDoNotTouchReusedSlots(t *testing.T) {
	explore.Check(t, 0, explore.Case{Name: "copies", Search: explore.Exhaustive(1), Program: func() {
		d := pointerQueue.tiny(1)
		d.segmentSlots = 4
		q := construct(d, NewQueue[*int])
		r := queueFixtureOf(boxed, q)
		h, other := q.Handle(), new(QueueHandle[*int])
		a, b := boxed.oneEnded(h.Enqueue, h.Dequeue), boxed.oneEnded(other.Enqueue, other.Dequeue)
		r.do(a, "pg")
		overwrite(other, h)
		saved := copyOf(h)
		explore.Race(func() { r.do(b, "pgpg") }, func() {
			r.do(a, strings.Repeat("pg", 1+explore.Choose(8)))
			overwrite(h, saved)
			r.do(a, "ppgg")
		})
		explore.Score(r.drainAndCheck())
	}})
}

// Two puts each make the next segment, with an item in it, and the loser's becomes a spare.
func TestExploreASpareKeepsNoItemAlive(t *testing.T) {
	explore.Check(t, 0, explore.Case{Name: "lost-segment", Search: explore.Exhaustive(1), Program: func() {
		q := construct(pointerQueue.tiny(1), NewQueue[*int])
		queueFixtureOf(boxed, q).race(byHandle, "pp", "p", "p")
		if g := q.fifo.spares.take(); g != nil && slices.ContainsFunc(g.slots, func(s slot) bool { return isItem(s.word) }) {
			explore.Failf("a spare segment holds an item")
		}
	}})
}
