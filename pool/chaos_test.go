package pool_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

// TestChaos mixes every feature. A seed fixes each caller's choices, but not how
// they interleave. LEEWAY_LONG, a duration, keeps it trying further seeds.
func TestChaos(t *testing.T) {
	var long time.Duration
	if s := os.Getenv("LEEWAY_LONG"); s != "" {
		var err error
		if long, err = time.ParseDuration(s); err != nil {
			t.Fatal("LEEWAY_LONG:", err)
		}
	}
	const seeds = 40
	for first, end := uint64(0), time.Now().Add(long); !t.Failed() && (first == 0 || time.Now().Before(end)); first += seeds {
		live(t, func(r rig) {
			for seed := first; seed < first+seeds; seed++ {
				if newStorm(r, seed).rage(); r.Failed() {
					r.Fatal("the seed was", seed)
				}
			}
		})
	}
}

const stormWorkers = 4 // the most that Resize asks for

// A storm is one pool's life, and the books that its callers keep on it.
type storm struct {
	rig
	p    *pool.Pool
	seed uint64
	// Tasks that wait or block may pass the worker limit when they go on, so it
	// is checked in the storms that have none.
	tasksWait bool
	running   gauge

	offered, started, panics, finished tally
	owed                               tally // plain tasks that were accepted and have not run
	keys                               [3]stormKey
}

type stormKey struct {
	sync.Mutex     // orders those who submit
	issued     int // under the lock
	last       int // unguarded, as the key's tasks run one at a time
}

func newStorm(r rig, seed uint64) *storm {
	random := rand.New(rand.NewPCG(seed, 0))
	opts := []pool.Option{
		pool.WithK(pick(random, 0, 5, 300, 5000)),
		pool.WithCapacity(pick(random, 0, 0, 4, 50)),
		pool.WithPinning(pick(random, pool.PinOff, pool.PinOff, pool.PinAuto, pool.PinCore)),
		pool.WithSpares(pick(random, 0, 2, 100)),
		pool.WithPriorities(3),
		pool.WithPanicHandler(func(e *pool.PanicError) { r.is(e, errBoom) }),
	}
	if depth := pick(random, 0, 0, 1, 16); depth > 0 {
		opts = append(opts, pool.WithDepth(depth))
	}
	return &storm{rig: r, p: r.pool(1+random.IntN(stormWorkers), opts...), seed: seed, tasksWait: seed%4 != 0}
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (s *storm) rage() {
	const callers, steps = 4, 60
	var (
		wg    sync.WaitGroup
		taken tally
	)
	random := rand.New(rand.NewPCG(s.seed, 1))
	endAt, late := 1+random.Int64N(2*callers*steps), random.IntN(2) == 0
	for c := range uint64(callers) {
		wg.Go(func() {
			random, seen := rand.New(rand.NewPCG(s.seed, 2+c)), totals{}
			for range steps {
				s.act(random, 3, true)
				s.meddle(random, &seen)
				if taken.Add(1) == endAt {
					s.end(late)
				}
			}
		})
	}
	wg.Wait()
	s.p.Wait()
	s.ok(s.p.Close())

	st := s.p.Stats()
	equal(s, "Completed", st.Completed, uint64(s.started.Load()))
	equal(s, "tasks finished", s.finished.Load(), s.started.Load())
	equal(s, "Panicked", st.Panicked, uint64(s.panics.Load()))
	equal(s, "Submitted", st.Submitted, st.Completed+st.Dropped)
	equal(s, "Submitted + Refused", st.Submitted+st.Refused, uint64(s.offered.Load()))
	if owed := s.owed.Load(); owed != 0 && (!late || owed < 0 || uint64(owed) > st.Dropped) {
		s.Errorf("%d accepted tasks never ran, and %d were dropped", owed, st.Dropped)
	}
	if _, most := s.running.read(); !s.tasksWait && most > stormWorkers {
		s.Errorf("%d tasks ran at once on at most %d workers", most, stormWorkers)
	}
}

func (s *storm) end(late bool) {
	if !late {
		s.ok(s.p.Close())
	} else if err := s.p.Shutdown(ended()); err != nil {
		s.is(err, context.Canceled)
		return
	}
	equal(s, "tasks running after closing", s.started.Load()-s.finished.Load(), 0)
}

// meddle changes the pool, or reads it.
func (s *storm) meddle(random *rand.Rand, seen *totals) {
	switch random.IntN(12) {
	case 0:
		s.expect(s.p.Resize(1 + random.IntN(stormWorkers)))
	case 1:
		s.expect(s.p.SetK(pick(random, 0, 3, 100, 9000)))
	case 2:
		s.p.Pause()
		runtime.Gosched()
		s.p.Resume()
	case 3:
		s.expect(s.p.WaitContext(soon()))
	case 4, 5:
		now := totalsOf(s.p.Stats())
		if now.submitted < seen.submitted || now.completed < seen.completed ||
			now.completed > uint64(s.finished.Load()) || now.submitted > uint64(s.offered.Load()) {
			s.Errorf("the totals went back, or ran ahead of the tasks: %+v, then %+v", *seen, now)
		}
		*seen = now
	}
}

// soon returns a context that ends at some point after the call.
func soon() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	go cancel()
	return ctx
}

// expect checks that err is one that a storm can bring about.
func (s *storm) expect(err error) {
	for _, known := range []error{nil, errBoom, pool.ErrClosed, pool.ErrFull, pool.ErrGoexit, context.Canceled} {
		if errors.Is(err, known) {
			return
		}
	}
	s.Errorf("unexpected error: %v", err)
}

// A ticket follows one task.
type ticket struct {
	run     func()
	starts  atomic.Int32
	refused atomic.Bool
	done    bool // unguarded: read only after a wait that covers the task
}

// task returns a task that calls first, perhaps acts itself, and perhaps ends badly.
func (s *storm) task(random *rand.Rand, depth int, first func()) *ticket {
	s.offered.task()
	t, seed := new(ticket), random.Uint64()
	t.run = func() {
		s.started.task()
		defer s.finished.task()
		defer func() { t.done = true }()
		if t.starts.Add(1) > 1 || t.refused.Load() {
			s.Error("a task ran twice, or after it was refused")
		}
		s.running.during(func() {
			first()
			random := rand.New(rand.NewPCG(seed, 0))
			if depth > 0 && random.IntN(3) == 0 {
				s.act(random, depth-1, s.tasksWait)
			}
			switch random.IntN(60) {
			case 0:
				s.panics.task()
				explode()
			case 1:
				runtime.Goexit()
			case 2, 3, 4, 5:
				runtime.Gosched()
			}
		})
	}
	return t
}

// answered takes the pool's answer for some plain tasks.
func (s *storm) answered(err error, tickets ...*ticket) {
	s.expect(err)
	for _, t := range tickets {
		if err == nil {
			s.owed.task()
		} else if t.refused.Store(true); t.starts.Load() > 0 {
			s.Errorf("a task ran and was refused with %v", err)
		}
	}
}

func (s *storm) finishedBefore(wait string, t *ticket, err error) {
	if started := t.starts.Load() > 0; started != t.done || err == nil && !started {
		s.Errorf("%s returned %v with a task that had not finished", wait, err)
	}
}
