//go:build !leeway_explore

package engine

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

// These loads are far to either side of any sensible threshold.
var (
	contended = twod.Sample{Puts: 512, Takes: 512, Counts: twod.Counts{Contention: 900}, Elapsed: 50 * time.Microsecond}
	hopping   = twod.Sample{Puts: 512, Takes: 512, Counts: twod.Counts{Hops: 4000}, Elapsed: 50 * time.Microsecond}
	smooth    = twod.Sample{Puts: 512, Takes: 512, Elapsed: 20 * time.Microsecond}
	trickle   = twod.Sample{Puts: 512, Takes: 512, Counts: twod.Counts{Contention: 1}, Elapsed: 10 * time.Second}
)

// tuning runs a test under each policy, with a maker of idle engines for a
// machine of 16 CPUs.
func tuning(t *testing.T, test func(t *testing.T, newEngine func(Config) *Engine[*int])) {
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

// feed shows a level the same load for long enough to settle.
func (l *level[T]) feed(s twod.Sample) {
	for range 64 {
		l.observe(s)
	}
}

// Moving the record of the last heavy load stands in for the passing of time.
func (l *level[T]) busyLongAgo() { l.lastBusy.Store(int64(clock.Now() - time.Hour)) }
func (l *level[T]) busyJustNow() { l.lastBusy.Store(int64(clock.Now() + time.Hour)) }

func checkLevelBound(t *testing.T, when string, l *level[*int], want int) {
	t.Helper()
	if got := l.queue.Load().Bound(); got != want {
		t.Errorf("%s the bound is %d, want %d", when, got, want)
	}
}

func TestTunerStaysStrictWhileThatCostsNothing(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		l := newEngine(Config{Workers: 4, K: 2000}).levels[0]
		checkLevelBound(t, "at the start", l, 0)
		l.feed(trickle)
		checkLevelBound(t, "under a light load", l, 0)
	})
}

func TestTunerDeepensUnderLoadAndReturnsToStrict(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s := newEngine(Config{Workers: 4, K: 2000})
		l := s.levels[0]
		if s.Bound() == 0 {
			t.Fatal("the limits are strict")
		}
		for _, load := range []twod.Sample{contended, hopping} {
			for _, quieten := range []func(){s.onEmpty, func() { l.feed(trickle) }} {
				l.feed(load)
				checkLevelBound(t, "under a heavy load", l, s.Bound())
				l.busyLongAgo()
				l.feed(smooth)
				checkLevelBound(t, "once depth has removed the contention", l, s.Bound())
				l.busyJustNow()
				quieten()
				checkLevelBound(t, "in a short lull", l, s.Bound())
				l.busyLongAgo()
				quieten()
				checkLevelBound(t, "after a long lull", l, 0)
			}
		}
	})
}

func TestTunerTreatsEachLevelAlone(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s := newEngine(Config{Workers: 4, K: 2000, Levels: 2})
		s.levels[1].feed(contended)
		checkLevelBound(t, "in the loaded level", s.levels[1], s.Bound())
		checkLevelBound(t, "in the other level", s.levels[0], 0)
	})
}

func TestAFixedDepthIsNotTuned(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		s := newEngine(Config{Workers: 4, K: 2000, Depth: 8})
		s.levels[0].busyLongAgo()
		s.onEmpty()
		if st := s.Stats(); st.Depth != 8 || st.Lanes != st.Width || st.Lanes < 2 {
			t.Errorf("after a long lull, Stats = %+v", st)
		}
	})
}

func TestTunerNeverPassesTheLimits(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		random := rand.New(rand.NewPCG(1, 2))
		for _, depth := range []int{0, 0, 0, 1, 2, 3, 7, 100} {
			s, k := newEngine(Config{Depth: depth}), 0
			l := s.levels[0]
			for range 500 {
				var err error
				switch op := random.IntN(8); {
				case op == 0:
					k = []int{random.IntN(20), random.IntN(400), random.IntN(20000), math.MaxInt}[random.IntN(4)]
					err = s.SetK(k)
				case op == 1:
					err = s.Resize(1 + random.IntN(40))
				case op == 2:
					l.busyLongAgo()
				case op == 3:
					s.onEmpty()
				case depth == 0:
					counts := twod.Counts{Hops: random.Uint64N(300), Contention: random.Uint64N(100)}
					l.observe(twod.Sample{Puts: 1024, Counts: counts, Elapsed: time.Microsecond << random.IntN(20)})
				}
				if st := s.Stats(); err != nil || l.queue.Load().Bound() > s.Bound() || s.Bound() > k || st.Lanes > st.Width {
					t.Fatalf("k = %d, depth = %d: the queue's bound is %d; Stats = %+v; error %v", k, depth, l.queue.Load().Bound(), st, err)
				}
			}
		}
	})
}

func TestABacklogDeepensTheQueueUntilTheLoadIsLight(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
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
		checkLevelBound(t, "under a backlog", s.levels[0], s.Bound())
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

func TestTunerStaysStrictUnderATinyK(t *testing.T) {
	tuning(t, func(t *testing.T, newEngine func(Config) *Engine[*int]) {
		l := newEngine(Config{Workers: 2, K: worthwhileBound - 1}).levels[0]
		l.feed(contended)
		checkLevelBound(t, "under contention", l, 0)
	})
}
