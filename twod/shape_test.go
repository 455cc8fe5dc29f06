//go:build !leeway_explore

package twod

import "testing"

func TestDefaultShapeBuysDepthBeforeSpareLanes(t *testing.T) {
	for _, want := range []struct{ procs, k, width, depth int }{
		{2, 7, 1, 1}, // two shallow lanes would be slower than one
		{2, 8, 2, 8},
		{2, 1000, 2, 1000},
		{2, 3072, 4, 1024},
		{1, 100, 2, 100},
		{16, 64, 9, 8},
		{16, 1500, 16, 100},
		{16, 1 << 20, 32, 1024},
	} {
		withProcs(want.procs, func() {
			if q := must(NewQueue[*int](want.k)); q.Width() != want.width || q.Depth() != want.depth {
				t.Errorf("got width %d and depth %d, want %+v", q.Width(), q.Depth(), want)
			}
		})
	}
}

func TestAWidthOrShiftKeepsShallowLanes(t *testing.T) {
	if q := must(NewQueue[*int](3, WithWidth(4))); q.Width() != 4 {
		t.Errorf("with a width of 4, the queue has %d lanes", q.Width())
	}
	if s := must(NewStack[*int](5, WithShift(1))); s.Width() != 2 {
		t.Errorf("with a shift, the stack has %d lanes, want 2", s.Width())
	}
}
