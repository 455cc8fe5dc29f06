//go:build !leeway_explore

package engine

import (
	"testing"
	"time"

	"github.com/leeway/leeway/numa"
)

// underEachPolicy runs a test under each policy, with a maker of idle engines for a
// machine of 16 CPUs.
func underEachPolicy(t *testing.T, test func(t *testing.T, newEngine func(Config) *Engine[*int])) {
	machine := &numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}}}}
	for policy, name := range []string{FIFO: "FIFO", LIFO: "LIFO"} {
		t.Run(name, func(t *testing.T) {
			test(t, func(cfg Config) *Engine[*int] {
				cfg.Policy, cfg.Topology = Policy(policy), machine
				s, err := New(cfg, func(w *Worker, _ *int) { w.Begin() }, nil)
				if err != nil {
					t.Fatal(err)
				}
				return s
			})
		})
	}
}

func TestABacklogDeepensTheQueueUntilTheLoadIsLight(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s := newEngine(Config{Workers: 2, K: 500, Pinning: PinOff})
		submit := func(n int) {
			for range n {
				if !s.Submit(new(int)) {
					t.Fatal("an item was refused")
				}
			}
		}
		wait := func() {
			if err := s.Wait(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		s.SetPaused(true)
		submit(30_000)
		if got := s.DefaultQueue().Bound(); got != s.Bound() {
			t.Errorf("under a backlog the bound is %d, want %d", got, s.Bound())
		}
		s.SetPaused(false)
		wait()
		for guard := time.Now().Add(time.Minute); s.Stats().Lanes > 1; wait() {
			if time.Now().After(guard) {
				t.Fatal("single items never brought back strict order")
			}
			time.Sleep(5 * time.Millisecond)
			submit(1)
		}
		s.Stop(t.Context())
		if err := s.Wait(t.Context()); err != nil {
			t.Error(err)
		}
	})
}

func TestResizeAndSetKReshapeEveryLevel(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s := newEngine(Config{Workers: 2, K: 2000, Depth: 8, Levels: 2})
		for _, change := range []func() error{
			func() error { return s.Resize(12) },
			func() error { return s.SetK(20) },
		} {
			before := s.Bound()
			if err := change(); err != nil || s.Bound() == before || s.Bound() > s.Stats().K {
				t.Fatalf("the bound was %d; Stats = %+v; error %v", before, s.Stats(), err)
			}
			for level := range s.Levels() {
				if got := s.queue.Level(level).Bound(); got != s.Bound() {
					t.Errorf("level %d has the bound %d, want %d", level, got, s.Bound())
				}
			}
		}
	})
}

func TestOnlyThrottleYieldsToAFlood(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s, item := newEngine(Config{Workers: 1, K: 500, Pinning: PinOff}), new(int)
		// In a pause a yield helps no worker, so one is asked to yield in turn.
		check := func(when string, wantDue, wantYielded bool) {
			t.Helper()
			s.mu.Lock()
			defer s.mu.Unlock()
			if due := s.flags()&floodBit != 0; due != wantDue || s.yieldDue != wantYielded {
				t.Errorf("%s, due = %t and yielded = %t", when, due, s.yieldDue)
			}
		}
		for range 2 { // the second flood is no larger, so the first must have been forgotten
			s.SetPaused(true)
			s.Throttle()
			check("with no backlog", false, false)
			for range 100_000 {
				if !s.Submit(item) {
					t.Fatal("an item was refused")
				}
			}
			check("after a flood", true, false)
			s.Throttle()
			check("after Throttle", false, true)
			s.SetPaused(false)
			if err := s.Wait(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		s.Stop(t.Context())
		if err := s.Wait(t.Context()); err != nil {
			t.Error(err)
		}
	})
}
