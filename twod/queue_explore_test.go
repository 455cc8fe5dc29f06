//go:build leeway_explore

package twod

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// A get that saw B empty and then A exhausted must not shift the window: B has
// filled since, and the next get on A would pass both of its items.
func TestExploreEmptyLaneIsNotExhausted(t *testing.T) {
	var cases []explore.Case
	for _, s := range []variant{pointerQueue, wideQueue} {
		cases = append(cases, scripted(s.name, func() {
			s := s.script(1, 0)
			scanner := s.hold("gB")
			stallAnywhere(scanner)
			s.play("pA pB pB pA gA")
			stallAnywhere(scanner)
			s.play("gA")
			scanner.Finish()
			explore.Score(s.drainAndCheck())
		}))
	}
	explore.Check(t, 0, cases...)
}

// anyState returns one of the values that a slot's item must not have.
func anyState() slotValue {
	return []slotValue{free, writing(), closed(), taken(), abandoned(), filled()}[explore.Choose(6)]
}

// The first segment's key makes one of the first items read as a state.
func TestExploreAWordIsNeverMistakenForAState(t *testing.T) {
	racing := func(width int) func() {
		return func() {
			d := wordQueue.tiny(width)
			d.segmentSlots = 4
			q := construct(d, NewQueue[int])
			q.fifo.tail.Load().key = slotValue(1+explore.Choose(2)) ^ anyState()
			r := queueFixtureOf(unboxed, q)
			r.race(byHandle, "", "ppg", "gpg")
			explore.Score(r.drainAndCheck())
		}
	}
	preloading := func() {
		q := construct(wordQueue.tiny(1), NewQueue[int])
		g := q.fifo.newSegment(1, q.fifo.length)
		g.key = 7 ^ anyState()
		if g.preload(0, 7); !isItem(g.slots[0].load()) || g.slots[0].load()^g.key != 7 {
			explore.Failf("a new segment does not hold the item that it came with")
		}
	}
	explore.Check(t, 0.02,
		explore.Case{Name: "one-lane", Search: explore.Exhaustive(1), Program: racing(1)},
		explore.Case{Name: "two-lanes", Search: explore.Exhaustive(1), Program: racing(2)},
		explore.Case{Name: "stopped", Search: explore.Stopping(0), Program: racing(2)},
		scripted("preloaded", preloading))
}
