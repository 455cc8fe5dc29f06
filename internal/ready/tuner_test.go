//go:build !leeway_explore

package ready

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

// tuning runs a test under each policy, with a maker of empty queues for a
// machine of 16 CPUs.
func tuning(t *testing.T, test func(t *testing.T, newQueue func(spec Spec, levels int) *Queue[*int])) {
	machine := &numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}}}}
	for _, policy := range []string{"FIFO", "LIFO"} {
		t.Run(policy, func(t *testing.T) {
			test(t, func(spec Spec, levels int) *Queue[*int] {
				spec.LIFO, spec.Machine = policy == "LIFO", machine
				q := new(Queue[*int])
				q.Init(mustLimits(t, spec), levels, func() {})
				return q
			})
		})
	}
}

func mustLimits(t *testing.T, spec Spec) *Limits {
	t.Helper()
	lim, err := NewLimits(spec)
	if err != nil {
		t.Fatal(err)
	}
	return lim
}

// feed shows a level the same load for long enough to settle.
func (l *level[T]) feed(s twod.Sample) {
	for range 64 {
		l.tune(s)
	}
}

// Moving the record of the last heavy load stands in for the passing of time.
func (l *level[T]) busyLongAgo() { l.tuner.lastBusy.Store(int64(clock.Now() - time.Hour)) }
func (l *level[T]) busyJustNow() { l.tuner.lastBusy.Store(int64(clock.Now() + time.Hour)) }

func checkLevelBound(t *testing.T, when string, l *level[*int], want int) {
	t.Helper()
	if got := l.store.Load().Bound(); got != want {
		t.Errorf("%s the bound is %d, want %d", when, got, want)
	}
}

func TestTunerStaysStrictWhileThatCostsNothing(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		l := &newQueue(Spec{Workers: 4, K: 2000}, 1).levels[0]
		checkLevelBound(t, "at the start", l, 0)
		l.feed(trickle)
		checkLevelBound(t, "under a light load", l, 0)
	})
}

func TestTunerDeepensUnderLoadAndReturnsToStrict(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q := newQueue(Spec{Workers: 4, K: 2000}, 1)
		l := &q.levels[0]
		if q.Limits().Bound == 0 {
			t.Fatal("the limits are strict")
		}
		for _, load := range []twod.Sample{contended, hopping} {
			for _, quieten := range []func(){q.FoundEmpty, func() { l.feed(trickle) }} {
				l.feed(load)
				checkLevelBound(t, "under a heavy load", l, q.Limits().Bound)
				l.busyLongAgo()
				l.feed(smooth)
				checkLevelBound(t, "once depth has removed the contention", l, q.Limits().Bound)
				l.busyJustNow()
				quieten()
				checkLevelBound(t, "in a short lull", l, q.Limits().Bound)
				l.busyLongAgo()
				quieten()
				checkLevelBound(t, "after a long lull", l, 0)
			}
		}
	})
}

func TestTunerStaysStrictWhileItemsAreSlow(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q := newQueue(Spec{Workers: 4, K: 2000}, 1)
		l, backlog := &q.levels[0], twod.Sample{Puts: 1024, Elapsed: time.Second, Backlog: 1 << 20}
		l.feed(backlog)
		checkLevelBound(t, "behind a backlog of unknown items", l, q.Limits().Bound)
		l.busyLongAgo()
		q.ItemTook(time.Millisecond)
		checkLevelBound(t, "after a slow item", l, 0)
		l.feed(backlog)
		l.feed(contended)
		checkLevelBound(t, "behind a backlog of slow items", l, 0)
		q.ItemTook(time.Hour)
		for range 20 {
			q.ItemTook(time.Microsecond)
		}
		l.feed(backlog)
		checkLevelBound(t, "once items are quick again", l, q.Limits().Bound)
	})
}

func TestALostRaceCostsMoreAmongMoreCores(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		for workers, relaxes := range map[int]bool{2: false, 16: true} {
			l := &newQueue(Spec{Workers: workers, K: 2000}, 1).levels[0]
			l.feed(twod.Sample{Takes: 8, Counts: twod.Counts{Contention: 8}, Elapsed: 100 * time.Microsecond})
			if bound := l.store.Load().Bound(); (bound > 0) != relaxes {
				t.Errorf("on %d workers the bound is %d", workers, bound)
			}
		}
	})
}

func TestTunerTreatsEachLevelAlone(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q := newQueue(Spec{Workers: 4, K: 2000}, 2)
		q.levels[1].feed(contended)
		checkLevelBound(t, "in the loaded level", &q.levels[1], q.Limits().Bound)
		checkLevelBound(t, "in the other level", &q.levels[0], 0)
	})
}

func TestAFixedDepthIsNotTuned(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q := newQueue(Spec{Workers: 4, K: 2000, FixedDepth: 8}, 1)
		q.levels[0].busyLongAgo()
		q.FoundEmpty()
		if st := q.Stats(); st.Depth != 8 || st.Lanes != q.Limits().Width || st.Lanes < 2 {
			t.Errorf("after a long lull, Stats = %+v", st)
		}
	})
}

func TestTunerNeverPassesTheLimits(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		random := rand.New(rand.NewPCG(1, 2))
		for _, depth := range []int{0, 0, 0, 1, 2, 3, 7, 100} {
			q := newQueue(Spec{Workers: 2, FixedDepth: depth}, 1)
			l, spec := &q.levels[0], q.Limits().Spec
			for range 500 {
				switch op := random.IntN(8); {
				case op == 0:
					spec.K = []int{random.IntN(20), random.IntN(400), random.IntN(20000), math.MaxInt}[random.IntN(4)]
					q.SetLimits(mustLimits(t, spec))
				case op == 1:
					spec.Workers = 1 + random.IntN(40)
					q.SetLimits(mustLimits(t, spec))
				case op == 2:
					l.busyLongAgo()
				case op == 3:
					q.FoundEmpty()
				case depth == 0:
					counts := twod.Counts{Hops: random.Uint64N(300), Contention: random.Uint64N(100)}
					l.tune(twod.Sample{Puts: 1024, Counts: counts, Elapsed: time.Microsecond << random.IntN(20)})
				}
				if st, lim := q.Stats(), q.Limits(); l.store.Load().Bound() > lim.Bound || lim.Bound > spec.K || st.Lanes > lim.Width {
					t.Fatalf("the level's bound is %d; Stats = %+v; Limits = %+v", l.store.Load().Bound(), st, lim)
				}
			}
		}
	})
}

func TestTunerStaysStrictUnderATinyK(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		l := &newQueue(Spec{Workers: 2, K: worthwhileBound - 1}, 1).levels[0]
		l.feed(contended)
		checkLevelBound(t, "under contention", l, 0)
	})
}
