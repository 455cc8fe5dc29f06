//go:build !leeway_explore

package ready

import (
	"slices"
	"testing"
)

func TestASubmitterStopsYieldingToWorkersThatTakeNothing(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q, item := newQueue(Spec{Workers: 1, K: 500}, 1), new(int)
		thresholdAfter := func(items int) int64 {
			for range items {
				if !q.Put(0, item) {
					t.Fatal("an item was refused")
				}
				q.YieldToWorkers()
			}
			return q.levels[0].flood.yieldAbove.Load()
		}
		if got := thresholdAfter(floodBacklog / 2); got != 0 {
			t.Errorf("it yielded under a small backlog: the threshold is %d", got)
		}
		if got := thresholdAfter(6 * floodBacklog); got < 4*floodBacklog {
			t.Errorf("the threshold is %d under a backlog of over %d", got, 6*floodBacklog)
		}
		q.TakeAll(nil)
		q.FoundEmpty()
		if got := thresholdAfter(0); got != 0 {
			t.Errorf("the threshold is %d once the backlog has gone", got)
		}
	})
}

func TestAPutOnlyRecordsThatAYieldIsDue(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q, floods := newQueue(Spec{Workers: 1, K: 500}, 1), 0
		l := &q.levels[0]
		l.onFlood = func() { floods++ }
		q.PutAll(slices.Repeat([]*int{new(int)}, 3*floodBacklog))
		if threshold := l.flood.yieldAbove.Load(); floods != 1 || threshold != 0 {
			t.Errorf("%d floods were reported, and the threshold is %d; want 1 and 0", floods, threshold)
		}
		q.TakeAll(nil)
		q.FoundEmpty()
		if q.YieldToWorkers() {
			t.Error("it yielded after the backlog had gone")
		}
	})
}
