//go:build !leeway_explore

package engine

import (
	"testing"
)

func TestASubmitterStopsYieldingToWorkersThatTakeNothing(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s, item := newEngine(Config{Workers: 1, K: 500, Pinning: PinOff}), new(int)
		thresholdAfter := func(items int) int64 {
			for range items {
				if !s.Submit(item) {
					t.Fatal("an item was refused")
				}
			}
			return s.levels[0].yieldAbove.Load()
		}
		s.SetPaused(true)
		if got := thresholdAfter(floodBacklog / 2); got != 0 {
			t.Errorf("it yielded under a small backlog: the threshold is %d", got)
		}
		if got := thresholdAfter(6 * floodBacklog); got < 4*floodBacklog {
			t.Errorf("the threshold is %d under a backlog of over %d", got, 6*floodBacklog)
		}
		s.SetPaused(false)
		if err := s.Wait(t.Context()); err != nil {
			t.Fatal(err)
		}
		if got := thresholdAfter(0); got != 0 {
			t.Errorf("the threshold is %d once the backlog has gone", got)
		}
		s.Stop(t.Context())
		if err := s.Wait(t.Context()); err != nil {
			t.Fatal(err)
		}
	})
}
