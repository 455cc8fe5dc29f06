package sched

import (
	"context"
	"errors"
	"fmt"

	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/numa"
)

var (
	// ErrClosed refuses work once closing has begun.
	ErrClosed = engine.ErrClosed
	// ErrOwnTask refuses to wait for all tasks from inside one of them.
	ErrOwnTask = engine.ErrOwnTask
)

// A Scheduler runs each item submitted to it exactly once, on one of its
// workers, unless [Scheduler.Drain] removes it first. Any goroutine may call its
// methods. What was written before Submit is visible to the item, and what the
// item wrote is visible after Wait.
//
// It is fastest when a T is one pointer.
type Scheduler[T any] struct{ e *engine.Engine[T] }

// New returns a scheduler that calls run for each item. It starts no goroutine
// until the first item arrives, and a worker that is idle for a second exits.
func New[T any](cfg Config, run func(w *Worker, item T)) (*Scheduler[T], error) {
	if run == nil {
		return nil, errors.New("leeway: the function to run is nil")
	}
	e, err := engine.New(cfg.forEngine(), func(w *engine.Worker, item T) {
		if !w.TryBegin() {
			w.Begin() // true, since a Scheduler sets no deadline
		}
		run(workerFor(w), item)
	}, nil)
	if err != nil {
		return nil, err
	}
	return &Scheduler[T]{e}, nil
}

// A Scheduler's methods are compiled in the package that instantiates it. There the
// compiler can inline the engine's small methods only if it has inlined them here.
// Without this instance, each of Submit's checks would be a call.
var _ = New[*int]

// submitted ends a call that has tried to queue items.
func (s *Scheduler[T]) submitted(accepted bool) error {
	if !accepted {
		return ErrClosed
	}
	s.e.Throttle()
	return nil
}

// Submit queues an item at the least urgent level. It never waits for room, and
// its only error is [ErrClosed].
func (s *Scheduler[T]) Submit(item T) error {
	// This is engine.Submit, inlined by hand to save a call.
	e := s.e
	if e.Closed() || !e.DefaultQueue().Put(item) {
		return s.submitted(e.Submit(item))
	}
	e.Notify()
	e.Throttle()
	return nil
}

// SubmitLevel queues an item at a priority level, of which 0 is the most urgent.
// A worker takes from a level only after finding every more urgent one empty.
func (s *Scheduler[T]) SubmitLevel(level int, item T) error {
	if level < 0 || level >= s.e.Levels() {
		return fmt.Errorf("leeway: priority level = %d; it must be from 0 to %d", level, s.e.Levels()-1)
	}
	return s.submitted(s.e.SubmitLevel(level, item))
}

// SubmitAll queues the items as Submit would in turn, but wakes workers once.
// It queues all of them or, with [ErrClosed], none.
func (s *Scheduler[T]) SubmitAll(items []T) error { return s.submitted(s.e.SubmitAll(items)) }

// Requeue is Submit for work that was accepted earlier: it succeeds while the
// scheduler is closing. Only a running item may call it.
func (s *Scheduler[T]) Requeue(item T) {
	s.e.Requeue(item)
	s.e.Throttle()
}

// Current returns the worker that is the calling goroutine, or nil. It is slow
// under the purego tag and on CPUs other than amd64 and arm64.
func (s *Scheduler[T]) Current() *Worker {
	if w := s.e.Current(); w != nil {
		return workerFor(w)
	}
	return nil
}

// Topology returns the machine that the scheduler planned for. The caller must
// not change it.
func (s *Scheduler[T]) Topology() *numa.Topology { return s.e.Topology() }

// Blocking runs f, which is expected to block, while a spare worker takes the
// calling item's seat. With Config.Spares items already doing so, or outside
// the scheduler's items, it only runs f. See [Worker.Resume] for what follows.
func (s *Scheduler[T]) Blocking(f func()) { s.e.Blocking(f) }

// Wait blocks until nothing is queued or running, or until ctx ends. From one of
// the scheduler's own items it returns [ErrOwnTask].
func (s *Scheduler[T]) Wait(ctx context.Context) error { return s.e.Wait(ctx) }

// Stop begins closing, and returns at once: new items are refused, a pause
// ends, and the workers exit when the accepted items have run.
func (s *Scheduler[T]) Stop() { s.e.Stop(context.Background()) }

// Closed reports whether closing has begun.
func (s *Scheduler[T]) Closed() bool { return s.e.Closed() }

// Close calls Stop, and blocks until the workers have exited or ctx ends. From
// one of the scheduler's own items it does not block, and returns [ErrOwnTask].
func (s *Scheduler[T]) Close(ctx context.Context) error {
	s.Stop()
	return s.e.Wait(ctx)
}

// Drain takes queued items until there are none, and passes them to drop instead
// of running them. Workers may take some meanwhile. After Stop it first lets a
// SubmitAll that is under way finish, so that none of its items come later.
func (s *Scheduler[T]) Drain(drop func(items []T)) { s.e.Drain(drop) }

// Pause stops workers from starting items. Those already started go on, and
// Submit still queues. Once closing has begun it does nothing.
func (s *Scheduler[T]) Pause() { s.e.SetPaused(true) }

// Resume ends a pause, however many calls made it.
func (s *Scheduler[T]) Resume() { s.e.SetPaused(false) }

// Paused reports whether a pause is in force.
func (s *Scheduler[T]) Paused() bool { return s.e.Paused() }

// Resize sets how many items run at once. New workers start at once if items
// wait, and surplus ones exit as they finish their items. Unless Config.Topology
// was set, it plans for the CPUs and nodes that there are now.
func (s *Scheduler[T]) Resize(workers int) error { return s.e.Resize(workers) }

// SetK changes k. The new bound holds for every item submitted after SetK
// returns. Items already queued keep the bound they were submitted under, and
// are in strict order with the later ones.
func (s *Scheduler[T]) SetK(k int) error { return s.e.SetK(k) }

// Bound returns the guarantee for items submitted now. It is at most k.
func (s *Scheduler[T]) Bound() int { return s.e.Bound() }

// Workers returns how many items may run at once.
func (s *Scheduler[T]) Workers() int { return s.e.Workers() }
