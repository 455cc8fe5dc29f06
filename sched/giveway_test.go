//go:build !leeway_explore

package sched

import (
	"testing"
)

func TestASubmitterStopsGivingWayToWorkersThatTakeNothing(t *testing.T) {
	tuning(t, func(t *testing.T, newScheduler func(Config) *Scheduler[*int]) {
		s, item := newScheduler(Config{Workers: 1, K: 500, Pinning: PinOff}), new(int)
		patienceAfter := func(items int) int64 {
			for range items {
				if err := s.Submit(item); err != nil {
					t.Fatal(err)
				}
			}
			return s.levels[0].patience.Load()
		}
		s.Pause()
		if got := patienceAfter(floodBacklog / 2); got != 0 {
			t.Errorf("it gave way under a small backlog: patience is %d", got)
		}
		if got := patienceAfter(6 * floodBacklog); got < 4*floodBacklog {
			t.Errorf("patience is %d under a backlog of over %d", got, 6*floodBacklog)
		}
		s.Resume()
		if err := s.Wait(t.Context()); err != nil {
			t.Fatal(err)
		}
		if got := patienceAfter(0); got != 0 {
			t.Errorf("patience is %d once the backlog has gone", got)
		}
		if err := s.Close(t.Context()); err != nil {
			t.Fatal(err)
		}
	})
}
