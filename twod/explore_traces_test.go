//go:build leeway_explore

package twod

import (
	"strings"
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// These schedules break the algorithms as the paper prints them.

// A stage is a structure of two lanes, A and B, driven by a script.
type stage struct {
	*rig
	lead *actor
}

func (s specimen) stage(depth, shift int) stage {
	d := s.tiny(2)
	d.depth, d.shift, d.segmentSlots, d.chunkNodes = depth, shift, 64, 64
	r := s.build(d)
	return stage{r, r.handle()}
}

// play performs moves such as "pA gB", each a letter and the lane to try first.
func (s stage) play(moves string) {
	for move := range strings.FieldsSeq(moves) {
		s.move(s.lead, move)
	}
}

func (s stage) move(a *actor, move string) {
	s.aim(a, int(move[1]-'A'))
	s.do(a, move[:1])
}

// hold returns a thread that is about to perform a move.
func (s stage) hold(move string) *explore.Thread {
	a := s.handle()
	return explore.Hold(func() { s.move(a, move) })
}

// stallAnywhere lets t take any number of steps short of a whole search.
func stallAnywhere(t *explore.Thread) { t.Step(explore.Choose(24)) }

func scripted(name string, program func()) explore.Case {
	return explore.Case{Name: name, Search: explore.Exhaustive(0), Program: program}
}

// The paper's bound at depth 2 and shift 1 is 4.
func TestExploreStalledShiftsReachTheStackBound(t *testing.T) {
	explore.Check(t, 0, scripted("stack", func() {
		s := coupledStack.stage(2, 1)
		stallBeforeShift := func(move string) *explore.Thread {
			t := s.hold(move)
			t.RunTo("(*coupledWindow).search", "CompareAndSwap")
			return t
		}
		s.play("pA pA pB pB")
		raiser := stallBeforeShift("pA")
		s.play("gB")
		popper := s.hold("gB")
		popper.RunTo("(*stackLane).swap")
		raiser.Step(1)
		s.play("pA") // the item that is judged
		popper.Finish()
		s.play("pB pB pB pA pB")
		secondRaiser := stallBeforeShift("pA")
		secondRaiser.Step(1)
		s.play("gA gB")
		lowerer := stallBeforeShift("gA")
		s.play("pB pB")
		lowerer.Step(1)
		s.play("gA")
		for _, t := range []*explore.Thread{raiser, secondRaiser, lowerer} {
			t.Finish()
		}
		if worst := s.audit(); worst != 5 || s.bound != 5 {
			explore.Failf("the worst error is %d and the bound %d; both should be 5\n%s", worst, s.bound, &s.ledger)
		}
	}))
}

// A get that saw B empty and then A exhausted must not shift the window: B has
// filled since, and the next get on A would pass both of its items.
func TestExploreEmptyLaneIsNotExhausted(t *testing.T) {
	var cases []explore.Case
	for _, s := range []specimen{pointerQueue, wideQueue} {
		cases = append(cases, scripted(s.name, func() {
			s := s.stage(1, 0)
			scanner := s.hold("gB")
			stallAnywhere(scanner)
			s.play("pA pB pB pA gA")
			stallAnywhere(scanner)
			s.play("gA")
			scanner.Finish()
			explore.Score(s.audit())
		}))
	}
	explore.Check(t, 0, cases...)
}

// An item is put behind a scan while another is taken ahead of it.
func TestExploreOneScanDoesNotShowEmpty(t *testing.T) {
	var cases []explore.Case
	for _, s := range specimens {
		cases = append(cases, scripted(s.name, func() {
			s := s.stage(4, 0)
			s.play("pB")
			scanner := s.hold("gA")
			stallAnywhere(scanner)
			s.play("pA gB")
			// And again, so that the second scan too sees only empty lanes.
			stallAnywhere(scanner)
			s.play("pB gA")
			scanner.Step(explore.Choose(3))
			s.play("pA gB")
			scanner.Finish()
			explore.Score(s.audit())
		}))
	}
	explore.Check(t, 0, cases...)
}

// One get stalls at each height of lane A as both lanes grow. Each could later
// find its own top again, if lanes had no version, or go by a window that it
// read before the lane. Together they would empty A and leave B full.
func TestExploreStalledGetsCannotOutliveTheirWindow(t *testing.T) {
	const height = 12
	var cases []explore.Case
	for _, s := range []specimen{coupledStack, coupledTally, splitStack, splitTally, fourWindows} {
		cases = append(cases, scripted(s.name, func() {
			s, steps, inSearch := s.stage(2, 0), explore.Choose(16), explore.Choose(2) == 1
			var stalled [height]*explore.Thread
			for i := range stalled {
				s.play("pA pB")
				var t *explore.Thread
				if inSearch { // it loses a race for B, and so leaves the fast path
					t = s.hold("gB")
					t.RunToWrite()
					s.play("gB pB")
				} else {
					t = s.hold("gA")
				}
				t.Step(steps)
				stalled[height-1-i] = t
			}
			for _, t := range stalled {
				t.Finish()
			}
			explore.Score(s.audit())
		}))
	}
	explore.Check(t, 0, cases...)
}

// One shift stalls at each height that the window passes, and then the window
// goes back. If its word did not count shifts, each stalled one would find the
// max that it read, and together they would carry the window far from the lanes.
func TestExploreStalledShiftsFailOnAWindowThatCameBack(t *testing.T) {
	const height = 8
	var cases []explore.Case
	for _, s := range []specimen{coupledStack, coupledTally} {
		cases = append(cases, scripted(s.name, func() {
			s, there, back := s.stage(2, 1), "pA pB ", "gA gB "
			if explore.Choose(2) == 1 {
				s.play(strings.Repeat(there, height+3))
				there, back = back, there
			}
			s.play(there + there) // to the window's edge
			var stalled [height]*explore.Thread
			for i := range stalled {
				stalled[i] = s.hold(there[:2])
				stalled[i].RunTo("(*coupledWindow).search", "CompareAndSwap")
				s.play(there)
			}
			s.play(strings.Repeat(back, height+2))
			for _, t := range stalled {
				t.Step(1)
			}
			s.play(strings.Repeat(there[:3], height))
			for _, t := range stalled {
				t.Finish()
			}
			explore.Score(s.audit())
		}))
	}
	explore.Check(t, 0, cases...)
}

// A pop stalls while the node that it is reading is freed, and its chunk is
// dropped and replaced. The stack is never empty meanwhile.
func TestExploreNodeIsReusedUnderAStalledPop(t *testing.T) {
	explore.Check(t, 0, scripted("stacks", func() {
		kind := []specimen{coupledStack, splitStack}[explore.Choose(2)]
		d := kind.tiny(1)
		d.chunkNodes = 2
		r := kind.build(d)
		s := stage{r, r.handle()}
		s.play(strings.Repeat("pA ", 9+explore.Choose(2)))
		s.play(strings.Repeat("gA gA ", explore.Choose(2))) // so that the top's chunk is not the one in stock
		popper := s.hold("gA")
		popper.Step(explore.Choose(10))
		s.play(strings.Repeat("gA ", 5+explore.Choose(2)) + strings.Repeat("pA ", explore.Choose(8)))
		popper.Finish()
		s.audit()
	}))
}

// The left end keeps emptying lane A, so A's count of right pops falls behind.
// Unless it is raised, either the window sticks or A's credit grows for ever.
func TestExploreDequeLaneEmptiedByTheOtherEnd(t *testing.T) {
	const rounds = 12
	explore.Check(t, 0, scripted("deque", func() {
		s := fourWindows.stage(1, 0)
		s.play("pA GA")
		s.play(strings.Repeat("pB pB gB gB pA pA GA GA ", rounds))
		s.play(strings.Repeat("pA pB ", 2*rounds))
		s.play(strings.Repeat("gA ", 2*rounds))
		explore.Score(s.audit())
	}))
}
