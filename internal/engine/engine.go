package engine

import (
	"errors"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/twod"
)

var (
	// ErrClosed refuses work once closing has begun.
	ErrClosed = errors.New("leeway: the pool is closed")
	// ErrNilContext refuses a nil context.
	ErrNilContext = errors.New("leeway: the context is nil")
	// ErrOwnTask refuses to wait for all tasks from inside one of them.
	ErrOwnTask = errors.New("leeway: a task cannot wait for its own pool, which would wait for the task")
)

// An Engine passes each item that it accepts to its function exactly once, on one
// of its workers. Any goroutine may call its methods.
type Engine[T any] struct {
	run          func(*Worker, T)
	stale        func(T) bool
	levels       []*level[T]                     // most urgent first
	defaultLevel *level[T]                       // the last of levels, which Submit uses
	defaultQueue atomic.Pointer[twod.Elastic[T]] // defaultLevel's queue, cached to save Submit two loads
	limits       atomic.Pointer[limits]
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
	lim, err := limitsFor(&cfg, cfg.Workers, cfg.K)
	if err != nil {
		return nil, err
	}
	if cfg.Pinning == PinAuto {
		cfg.Pinning = PinOff
		if lim.plan.Nodes > 1 {
			cfg.Pinning = PinNode
		}
	}
	e := &Engine[T]{run: run, stale: stale, levels: make([]*level[T], cfg.Levels)}
	e.cfg, e.engine = cfg, e
	e.limits.Store(lim)
	e.followsProcs.Store(cfg.Global)
	for i := range e.levels {
		e.defaultLevel = newLevel[T](lim, &e.workerSet)
		e.levels[i] = e.defaultLevel
	}
	e.defaultQueue.Store(e.defaultLevel.queue.Load().Elastic)
	e.replan(lim)
	if cfg.Context != nil {
		e.addDeadline(cfg.Context, cfg.Context.Done())
	}
	e.publishState()
	return e, nil
}

// Levels returns the number of priority levels.
func (e *Engine[T]) Levels() int { return len(e.levels) }

// Submit queues an item at the least urgent level. It reports false once closing
// has begun.
func (e *Engine[T]) Submit(item T) bool {
	if e.Closed() {
		return false
	}
	if !e.DefaultQueue().Put(item) {
		return e.put(e.defaultLevel, item)
	}
	e.Notify()
	return true
}

// DefaultQueue returns the queue that Submit tries first, for a caller that inlines
// Submit by hand. If a put there succeeds, the caller must call Notify. If it fails, the
// caller must fall back on Submit, since a sweep may have closed this queue while the
// engine is open.
func (e *Engine[T]) DefaultQueue() *twod.Elastic[T] { return e.defaultQueue.Load() }

// SubmitLevel is Submit at a level, of which 0 is the most urgent. A worker takes
// from a level only after finding every more urgent one empty.
func (e *Engine[T]) SubmitLevel(level int, item T) bool {
	return !e.Closed() && e.put(e.levels[level], item)
}

func (e *Engine[T]) put(l *level[T], item T) bool {
	if q := l.queue.Load(); !q.Put(item) && !e.putAgain(l, q, item) {
		return false
	}
	e.Notify()
	return true
}

// putAgain retries a put that found q closed. If a sweep closed it, the item goes on the
// queue that replaces it. If no queue does, the engine is sealed, and putAgain reports
// false.
func (e *Engine[T]) putAgain(l *level[T], q *readyQueue[T], item T) bool {
	for {
		l.awaitSweep()
		next := l.queue.Load()
		if next == q {
			return false
		}
		q = next
		if q.Put(item) {
			return true
		}
	}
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
	for {
		items = items[e.defaultLevel.queue.Load().PutAll(items):]
		if len(items) == 0 {
			break
		}
		e.defaultLevel.awaitSweep()
	}
	e.mu.Lock()
	e.bulkPuts.Add(-1)
	e.unlockAndRecheck()
	return true
}

// Requeue is Submit for work that was accepted earlier, so it succeeds while the engine
// is closing. The engine must not come to rest meanwhile, so the caller must be a
// worker, be inside WhileDropping or Drain, or have a reservation.
func (e *Engine[T]) Requeue(item T) { e.RequeueLevel(len(e.levels)-1, item) }

// RequeueLevel is Requeue at a level.
func (e *Engine[T]) RequeueLevel(level int, item T) {
	if !e.put(e.levels[level], item) {
		e.mu.Lock()
		e.putAside(item)
		e.requeued.Add(1)
		e.unlockAndRecheck()
	}
}

func (e *Engine[T]) hasWork() bool {
	for _, l := range e.levels {
		if !l.queue.Load().Empty() {
			return true
		}
	}
	return false
}

// length returns the number of queued items, stale ones included.
func (e *Engine[T]) length() int {
	n := int(e.setAsideCount.Load())
	for _, l := range e.levels {
		n += l.queue.Load().Len()
	}
	return n
}

func (e *Engine[T]) closeQueues() {
	for _, l := range e.levels {
		l.queue.Load().Close()
	}
}
