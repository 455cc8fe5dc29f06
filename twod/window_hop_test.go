//go:build !leeway_explore

package twod

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Shifts and reports of empty both rest on the full scan, so it must hold for
// every route at every width, even where a seat rounds into the next block.
func TestAFullScanCountsEveryLaneOnce(t *testing.T) {
	property(t, 1, 1000, func(t *rapid.T) {
		sizes := rapid.SliceOfN(rapid.IntRange(0, 9), 1, 5).Draw(t, "sizes")
		order := rapid.Permutation([]int{0, 1, 2, 3, 4}[:len(sizes)]).Draw(t, "order")
		sizes[order[0]]++
		seat := rapid.IntRange(0, sizes[order[0]]-1).Draw(t, "seat")
		for _, n := range sizes[:order[0]] {
			seat += n
		}
		s := shape{width: rapid.IntRange(1, 40).Draw(t, "width"), hops: rapid.IntRange(0, 3).Draw(t, "hops")}
		var h lanePicker
		h.Follow(must(NewRoute(seat, sizes, order)))
		at, counts := rapid.IntRange(0, s.width-1).Draw(t, "start"), make([]int, s.width)
		h.tryLanes(&s, &at, func(lane int, counted bool) outcome {
			if counted {
				counts[lane]++
			}
			return skipped
		})
		if slices.Min(counts) != 1 || slices.Max(counts) != 1 {
			t.Fatalf("the lanes were counted %v times", counts)
		}
	})
}

func TestAHandleSticksToItsLaneUntilTheWindowEnds(t *testing.T) {
	const depth = 8
	h := must(NewStack[int](1000, WithWidth(2), WithDepth(depth))).Handle()
	h.Follow(routeTo(1, 2))
	for i := range 100 {
		h.Push(i)
		h.Pop()
	}
	for i := range depth {
		h.Push(i)
	}
	if lane, _ := h.Lanes(); lane != 1 || h.Counts() != (Counts{}) {
		t.Fatalf("on lane %d with %+v; want lane 1 and no searching", lane, h.Counts())
	}
	h.Push(0)
	if lane, _ := h.Lanes(); lane != 0 || h.Counts() != (Counts{Hops: 1}) {
		t.Fatalf("on lane %d with %+v; want one hop, to lane 0", lane, h.Counts())
	}
	for i := range depth {
		h.Push(i)
	}
	if h.Counts().Shifts != 1 {
		t.Errorf("%+v; want one shift", h.Counts())
	}
}

// A back-off shows as a step of the generator, which a hop on one lane does not use.
func TestOnlyASecondLossInOneOperationBacksOff(t *testing.T) {
	var h lanePicker
	for i, step := range []struct {
		out      outcome
		backsOff bool
	}{{lost, false}, {done, false}, {lost, false}, {lost, true}, {lost, true}, {skipped, false}, {lost, false}} {
		before := h.rng
		h.tryLanes(&shape{width: 1}, new(int), func(int, bool) outcome { return step.out })
		if got := h.rng != before; got != step.backsOff {
			t.Errorf("step %d: backed off is %v", i, got)
		}
	}
}
