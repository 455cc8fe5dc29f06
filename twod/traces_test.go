//go:build !leeway_explore

package twod

import "testing"

// The lanes of a trace.
const (
	laneA = iota
	laneB
)

// A tracer starts each operation on a chosen lane.
type tracer struct{ *referee }

func (r tracer) on(lane int) client { return r.handle(routeTo(lane, r.Width())) }

func (r tracer) push(lane int, s side, times int) {
	for range times {
		r.put(r.on(lane), s)
	}
}

// pop returns the largest error.
func (r tracer) pop(lane int, s side, times int) (worst int) {
	for range times {
		worst = max(worst, r.take(r.on(lane), s))
	}
	return worst
}

func trace(t *testing.T, f flavour, width, depth, shift int) tracer {
	return tracer{newReferee(t, f.discipline, f.sized(width, depth, shift, cramped(3)))}
}

var (
	queueFlavour = flavour{"", queueKind, asQueue, queueOf(pointers)}
	stackFlavour = flavour{"", stackKind, asStack, stackOf(pointers)}
	dequeFlavour = flavour{"", dequeKind, asDeque, dequeOf(pointers)}
)

// At depth 4 and shift 1 the paper's 2s + d is 6. One goroutine reaches 7.
func TestStackExceedsThePapersBoundButNotOurs(t *testing.T) {
	r := trace(t, stackFlavour, 2, 4, 1)
	r.push(laneA, right, 4) // the last of these is the item judged
	r.push(laneB, right, 4)
	for range 2 {
		r.push(laneA, right, 1)
		r.push(laneB, right, 1)
	}
	r.push(laneB, right, 1)
	r.pop(laneA, right, 2)
	if got := r.pop(laneA, right, 1); got != 7 || r.Bound() != 9 {
		t.Errorf("the error is %d and the bound %d, want 7 and 9", got, r.Bound())
	}
}

// Lane A is emptied from the left and lane B from the right. Unless an empty
// lane's count is raised, A saves up right pops that it can later spend all at
// once, and the error grows with the number of cycles.
func TestDequeLaneEmptiedFromTheOtherEndSavesUpNoPops(t *testing.T) {
	const cycles = 500
	r := trace(t, dequeFlavour, 2, 1, 1)
	r.push(laneA, right, 1)
	r.pop(laneA, left, 1)
	for range cycles {
		r.push(laneB, right, 2)
		r.pop(laneB, right, 2)
		r.push(laneA, right, 2)
		r.pop(laneA, left, 2)
	}
	r.push(laneA, right, 4*cycles)
	if worst := r.pop(laneA, right, 4*cycles); worst > 8 {
		t.Errorf("the error is %d, want at most 8", worst)
	}
}

func TestQueueReachesItsBound(t *testing.T) {
	const width, depth = 3, 4
	r := trace(t, queueFlavour, width, depth, 1)
	for lane := range width {
		r.push(lane, right, depth)
	}
	if got := r.pop(width-1, left, depth); got != r.Bound() || got != (width-1)*depth {
		t.Errorf("the error is %d and the bound %d, want %d for both", got, r.Bound(), (width-1)*depth)
	}
}
