package pool_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

// TestChaos mixes every feature, and checks order, limits and counts. A seed fixes
// the pool's settings and each caller's choices, but not how they interleave.
// LEEWAY_LONG, a duration, keeps it trying further seeds, and LEEWAY_SEED has it
// repeat one.
func TestChaos(t *testing.T) {
	var long time.Duration
	if s := os.Getenv("LEEWAY_LONG"); s != "" {
		var err error
		if long, err = time.ParseDuration(s); err != nil {
			t.Fatal("LEEWAY_LONG:", err)
		}
	}
	only, err := strconv.ParseUint(os.Getenv("LEEWAY_SEED"), 10, 64)
	repeat := err == nil
	const seeds = 40
	for first, end := uint64(0), time.Now().Add(long); !t.Failed() && (first == 0 || time.Now().Before(end)); first += seeds {
		inRealTime(t, func(r testRun) {
			for i := range uint64(seeds) {
				seed := first + i
				if repeat {
					seed = only
				}
				trial := newTrial(r, seed)
				if trial.run(); r.Failed() {
					r.Fatalf("the settings were %+v", trial.settings)
				}
			}
		})
	}
}

// settings are what a seed fixes for a whole trial.
type settings struct {
	seed       uint64
	workers, k int // the most that Resize and SetK ask for
	capacity   int
	// A task that has waited goes on even if that passes the worker limit. So the
	// limit holds for every task only in the trials where none waits.
	tasksWait bool
	// Any fork may become a task, so the counts are exact only in trials without them.
	recurses     bool
	observeEvery int // 0 for no observer
	hasContext   bool
	nests        bool // most calls are waits, and most tasks make one
	// Some tasks wait while they hold a lock that other tasks block their workers on. No wait may then
	// need a free worker, as one inside Blocking does, or a source's wait for room.
	locks bool
	hard  bool // the limit is, so no task may block on a lock
	busy  bool // CPU-bound goroutines want every processor

	maxWait     time.Duration // 0 for no overload control
	tenantLimit int           // 0 for none
}

const trialLevels = 3

// A trial is one pool's life, and the records that its callers keep.
type trial struct {
	testRun
	settings
	p *pool.Pool

	clock   atomic.Int64
	seated  gauge // tasks that hold the seat which they started in
	own     gauge // tasks in their own code, under a hard limit
	pausing sync.Mutex
	sources sync.RWMutex // read-locked by a stream's source that acts, which may outlive its loop
	keys    [3]trialKey
	tenants [2]gauge // tasks of each that have never waited
	cancel  func()   // ends the pool's context

	local       *pool.Local[*conn]
	values      *connCounts
	localClosed atomic.Bool

	offered, started, panics, finished, timed counter
	uncounted                                 counter // tasks that may have stopped at a group's limit, or in a stream's source
	unoffered                                 counter // streams that may each count as one refusal
	forks                                     counter // calls of a recursion, which may each count as one more task

	mu        sync.Mutex
	submitted []*record // of the accepted tasks that belong to no group or future

	// Only the caller that ends the trial writes these.
	mayDrop     bool
	expiredAt   int64 // by the clock, once a context that stops tasks has ended
	shutdownErr *pool.ShutdownError
}

type trialKey struct {
	sync.Mutex     // orders those who submit
	issued     int // under the lock
	last       int // unguarded, as the key's tasks run one at a time
	running    atomic.Bool
}

func newTrial(r testRun, seed uint64) *trial {
	random := rand.New(rand.NewPCG(seed, 0))
	s := settings{
		seed: seed, workers: pick(random, 1, 1, 2, 3, 4), k: pick(random, 0, 0, 5, 30, 5000),
		capacity: pick(random, 0, 0, 1, 4, 50), tasksWait: random.IntN(4) != 0, recurses: random.IntN(3) == 0,
		observeEvery: pick(random, 0, 0, 1, 3), hasContext: random.IntN(3) == 0,
	}
	s.nests, s.busy = s.tasksWait && random.IntN(2) == 0, seed%16 == 15
	s.hard = seed%3 == 2
	s.locks = s.tasksWait && random.IntN(2) == 0 && !s.hard
	if s.maxWait = pick(random, 0, 0, 20*time.Microsecond, time.Millisecond, time.Hour); !s.locks {
		s.tenantLimit = pick(random, 0, 1, 2) // under which a waiter runs tasks that may want its lock
	}
	t := &trial{testRun: r, settings: s}
	opts := []pool.Option{
		pool.WithK(s.k),
		pool.WithCapacity(s.capacity),
		pool.WithPinning(pick(random, pool.PinOff, pool.PinOff, pool.PinAuto, pool.PinAuto, pool.PinNode, pool.PinCore)),
		pool.WithSpares(pick(random, 0, 2, 100)),
		pool.WithIdleTimeout(pick(random, -1, 0, 2*time.Microsecond, 20*time.Microsecond, time.Second)),
		pool.WithPriorities(trialLevels),
		pool.WithPanicHandler(func(e *pool.PanicError) { r.is(e, errBoom) }),
	}
	if depth := pick(random, 0, 0, 1, 16); depth > 0 {
		opts = append(opts, pool.WithDepth(depth))
	}
	if s.hard {
		opts = append(opts, pool.WithHardLimit())
	}
	if s.maxWait > 0 {
		opts = append(opts, pool.WithOverloadControl(s.maxWait))
	}
	if s.tenantLimit > 0 {
		opts = append(opts, pool.WithTenantLimit(s.tenantLimit))
	}
	if s.observeEvery > 0 {
		opts = append(opts, pool.WithObserver(s.observeEvery, func(pool.Timing) { t.timed.task() }))
	}
	if s.hasContext {
		ctx, cancel := context.WithCancel(r.Context())
		opts, t.cancel = append(opts, pool.WithContext(ctx)), cancel
	}
	t.p = r.pool(s.workers, opts...)
	t.local, t.values = newCountedLocal(r, t.p, nil)
	return t
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (t *trial) now() int64 { return t.clock.Add(1) }

// yield varies the interleaving, which a busy process does by itself, and far more slowly.
func (t *trial) yield() {
	if !t.busy {
		runtime.Gosched()
	}
}

// spin keeps every processor busy until stop is called.
func spin() (stop func()) {
	var (
		stopped  atomic.Bool
		spinners sync.WaitGroup
	)
	for range runtime.GOMAXPROCS(0) {
		spinners.Go(func() {
			for !stopped.Load() {
				_ = time.Now() // a call can be preempted even under gccheckmark, which turns signals for that off
			}
		})
	}
	return func() { stopped.Store(true); spinners.Wait() }
}

func (t *trial) run() {
	const callers = 4
	steps := int64(60)
	if t.nests {
		steps = 10
	}
	if t.busy {
		steps /= 5
		defer spin()()
	}
	var (
		wg    sync.WaitGroup
		taken counter
	)
	random := rand.New(rand.NewPCG(t.seed, 1))
	endAt := 1 + random.Int64N(2*callers*steps) // so half of the trials stay open
	end := pick(random, t.closeFromOutside, t.closeFromTask, t.shutDownFromOutside, t.shutDownFromTask, t.shutDownSoon)
	if t.hasContext {
		end = pick(random, end, t.endContext)
	}
	for c := range uint64(callers) {
		wg.Go(func() {
			a, seen := actor{trial: t, random: rand.New(rand.NewPCG(t.seed, 2+c)), depth: 3}, totals{}
			for range steps {
				a.act()
				a.control(&seen)
				if taken.Add(1) == endAt {
					end()
				}
			}
		})
	}
	wg.Wait()
	t.p.Wait()
	t.sources.Lock()
	t.p.Wait()
	t.checkCounts()
	t.checkLimits()
	t.checkOrder()
	if !t.p.Closed() && t.capacity > 0 {
		t.hasRoom(t.p, t.capacity)
	}
	t.ok(t.p.Close())
	t.checkClosed()
}

func (t *trial) endContext() {
	t.cancel()
	t.expiredAt, t.mayDrop = t.now(), true
	t.fromTask(t.never())
}

func (t *trial) closeFromOutside() {
	t.ok(t.p.Close())
	equal(t, "tasks running after Close", t.started.Load()-t.finished.Load(), 0)
}

func (t *trial) closeFromTask() {
	t.fromTask(func() { t.is(t.p.Close(), pool.ErrOwnTask) })
}

func (t *trial) shutDownFromOutside() { t.shutDown(ended()) }

func (t *trial) shutDownSoon() { t.shutDown(soon()) }

func (t *trial) shutDown(ctx context.Context) {
	err := t.p.Shutdown(ctx)
	if t.expiredAt = t.now(); err == nil {
		equal(t, "tasks running after Shutdown", t.started.Load()-t.finished.Load(), 0)
	} else if t.is(err, context.Canceled); errors.As(err, &t.shutdownErr) {
		t.mayDrop = true
	}
}

func (t *trial) shutDownFromTask() {
	t.fromTask(func() {
		t.is(t.p.Shutdown(ended()), pool.ErrOwnTask)
		t.expiredAt, t.mayDrop = t.now(), true
	})
}

func (t *trial) fromTask(f func()) {
	a := actor{trial: t, random: rand.New(rand.NewPCG(t.seed, 0))}
	task := a.newTask(func(actor) { f() })
	a.submit(func() error { return t.p.Submit(task.run) }, task)
}

// control changes the pool, or reads it.
func (a actor) control(seen *totals) {
	switch a.random.IntN(14) {
	case 0:
		a.expect(a.p.Resize(1 + a.random.IntN(a.workers)))
	case 1:
		a.expect(a.p.SetK(pick(a.random, 0, a.k/2, a.k, a.k)))
	case 2:
		a.pause()
	case 3:
		a.expect(a.p.WaitContext(soon()))
	case 4, 5:
		now := totalsOf(a.p.Stats())
		if now.submitted < seen.submitted || now.completed < seen.completed || now.dropped < seen.dropped ||
			now.completed > uint64(a.finished.Load()+a.forks.Load()) || now.submitted > uint64(a.offered.Load()+a.forks.Load()) {
			a.Errorf("the totals went back, or ran ahead of the tasks: %+v, then %+v", *seen, now)
		}
		*seen = now
	case 6:
		if a.random.IntN(40) == 0 {
			a.localClosed.Store(true)
			a.ok(a.local.Close())
		}
	}
}

// pause also builds a backlog, which gives the checks of order something to see.
func (a actor) pause() {
	if !a.pausing.TryLock() {
		return
	}
	defer a.pausing.Unlock()
	a.p.Pause()
	var (
		resumed  atomic.Bool
		accepted int
	)
	a.depth = 1
	for range pick(a.random, 1, 5, 60) {
		task := a.newTask(func(actor) {
			if !resumed.Load() && !a.p.Closed() {
				a.Error("a task started during a pause")
			}
		})
		if a.submit(func() error { return a.p.TrySubmit(task.run) }, task) {
			accepted++
		}
	}
	if a.capacity > 0 && accepted > a.capacity {
		a.Errorf("a paused pool accepted %d tasks", accepted)
	}
	a.yield()
	resumed.Store(true)
	a.p.Resume()
}

// soon returns a context that ends at some point after the call.
func soon() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	go cancel()
	return ctx
}

// expect checks that err is one that a trial can bring about.
func (t *trial) expect(err error) {
	for _, known := range []error{nil, errBoom, pool.ErrClosed, pool.ErrFull, pool.ErrGoexit, context.Canceled} {
		if errors.Is(err, known) {
			return
		}
	}
	if t.maxWait > 0 && errors.Is(err, pool.ErrOverloaded) {
		return
	}
	t.Errorf("unexpected error: %v", err)
}
