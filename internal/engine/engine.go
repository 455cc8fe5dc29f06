package engine

import (
	"errors"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/ready"
	"github.com/leeway/leeway/twod"
)

var (
	// ErrClosed refuses work once closing has begun.
	ErrClosed = errors.New("leeway: the pool is closed")
	// ErrNilContext refuses a nil context.
	ErrNilContext = errors.New("leeway: the context is nil")
	// ErrOwnTask refuses a wait that would include the waiting task.
	ErrOwnTask = errors.New("leeway: a task cannot wait for its own pool, group or key, which would wait for the task")
)

// An Engine passes each item that it accepts to its function exactly once, on one
// of its workers. Any goroutine may call its methods.
type Engine[T any] struct {
	run   func(*Worker, T)
	stale func(T) bool
	queue ready.Queue[T]
	workerSet

	setAside  []T           // items that are not on the ready-queue and have yet to start; see putAside
	requeued  atomic.Uint64 // how many items were set aside without having been on the ready-queue, for Stats
	controlMu atom.Mutex    // orders SetK and Resize
	sweepMu   atom.Mutex    // locked through a sweep or a drain
}

// New returns an engine, and starts no goroutine. run is called for each item,
// and must call [Worker.Begin] before any work that counts as running. stale
// reports items that have nothing left to do (see sweep.go), and may be nil if
// there are never any.
func New[T any](cfg Config, run func(*Worker, T), stale func(T) bool) (*Engine[T], error) {
	if err := cfg.Resolve(); err != nil {
		return nil, err
	}
	spec := cfg.spec(cfg.Workers, cfg.K)
	spec.Recent = cfg.Pinning == PinOff
	lim, err := ready.NewLimits(spec)
	if err != nil {
		return nil, err
	}
	if cfg.Pinning == PinAuto {
		cfg.Pinning = PinOff
		if lim.Plan.Nodes > 1 {
			cfg.Pinning = PinNode
		}
	}
	e := &Engine[T]{run: run, stale: stale}
	e.cfg, e.engine, e.mu.set = cfg, e, &e.workerSet
	e.followsProcs.Store(cfg.FollowGOMAXPROCS)
	e.queue.Init(lim, cfg.Levels, e.onFlood)
	e.replan(lim)
	if cfg.Context != nil {
		e.addDeadline(cfg.Context, cfg.Context.Done())
	}
	e.state.Store(noneWakingBit)
	e.publishState()
	return e, nil
}

// Levels returns the number of priority levels.
func (e *Engine[T]) Levels() int { return e.queue.Levels() }

// Submit queues an item at the least urgent level. It reports false once closing
// has begun. Like every way of queueing an item, it never yields; see Throttle.
func (e *Engine[T]) Submit(item T) bool {
	if e.Closed() {
		return false
	}
	if !e.DefaultQueue().Put(item) && !e.queue.Put(e.Levels()-1, item) {
		return false
	}
	e.Notify()
	return true
}

// DefaultQueue returns the queue that Submit tries first, for a caller that inlines
// Submit by hand. If a put there succeeds, the caller must call Notify. If it fails, the
// caller must fall back on Submit, since a sweep may have closed this queue while the
// engine is open.
func (e *Engine[T]) DefaultQueue() *twod.Elastic[T] { return e.queue.Default() }

// SubmitLevel is Submit at a level, of which 0 is the most urgent. A worker takes
// from a level only after finding every more urgent one empty.
func (e *Engine[T]) SubmitLevel(level int, item T) bool {
	if e.Closed() || !e.queue.Level(level).Put(item) && !e.queue.Put(level, item) {
		return false
	}
	e.Notify()
	return true
}

// SubmitAll queues the items as Submit would in turn, but wakes workers once. It
// queues all of them or none.
func (e *Engine[T]) SubmitAll(items []T) bool {
	e.mu.Lock()
	if e.closing {
		e.mu.Unlock()
		return false
	}
	e.bulkPuts.Add(1) // so the ready-queue is not sealed in the middle of the batch
	e.mu.Unlock()
	e.queue.PutAll(items)
	e.mu.Lock()
	e.bulkPuts.Add(-1)
	e.unlockAndRecheck()
	return true
}

// Requeue is Submit for work that was accepted earlier, so it succeeds while the engine
// is closing. The engine must not come to rest meanwhile, so the caller must be a
// worker, be inside WhileDropping or Drain, or have a reservation.
func (e *Engine[T]) Requeue(item T) { e.RequeueLevel(e.queue.Levels()-1, item) }

// RequeueLevel is Requeue at a level.
func (e *Engine[T]) RequeueLevel(level int, item T) {
	if e.queue.Level(level).Put(item) || e.queue.Put(level, item) {
		e.Notify()
		return
	}
	e.mu.Lock()
	e.putAside(item)
	e.requeued.Add(1)
	e.unlockAndRecheck()
}

// Put is SubmitLevel for an item that is new, and else RequeueLevel.
func (e *Engine[T]) Put(level int, item T, isNew bool) bool {
	if isNew {
		return e.SubmitLevel(level, item)
	}
	e.RequeueLevel(level, item)
	return true
}

func (e *Engine[T]) hasWork() bool { return !e.queue.Empty() }

// length returns the number of queued items, stale ones included.
func (e *Engine[T]) length() int { return int(e.setAsideCount.Load()) + e.queue.Len() }

func (e *Engine[T]) closeQueues() { e.queue.Close() }

// Generic code is compiled in each package that instantiates it. There the compiler can inline
// a function of a package that is imported indirectly, such as twod, only if a package in
// between has inlined it. This instance sees to that.
var _ = New[*int]
