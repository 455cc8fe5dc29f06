package sched

import (
	"context"

	"github.com/leeway/leeway/internal/engine"
)

// A Worker is a goroutine that runs a scheduler's items. Unless a method says
// otherwise, only the item that the worker is running may call it.
type Worker struct {
	// Scope is never read or written by the scheduler.
	//
	// Deprecated: It was exported by accident. Keep a worker's state in a table
	// indexed by [Worker.ID].
	Scope *engine.Scope
	// Cleanup, if it is set when an item panics or calls [runtime.Goexit], is
	// cleared and then called, after Config.OnPanic.
	//
	// Deprecated: It was exported by accident. Use defer in the item.
	Cleanup interface{ AfterUnwind() }

	inner *engine.Worker // nil in a Worker that no scheduler made
}

// A handle is a Worker as the engine knows it. It is a type of its own so that
// AfterUnwind is not a method of Worker.
type handle Worker

func (h *handle) AfterUnwind() {
	if cleanup := h.Cleanup; cleanup != nil {
		h.Cleanup = nil
		cleanup.AfterUnwind()
	}
}

// workerFor returns the one Worker that stands for w. Only w's goroutine may call it.
func workerFor(w *engine.Worker) *Worker {
	h, ok := w.Handle.(*handle)
	if !ok {
		h = &handle{inner: w}
		w.Handle = h
	}
	return (*Worker)(h)
}

// ID returns a small number that no other live worker of the scheduler has.
func (w *Worker) ID() int {
	if w.inner == nil {
		return 0
	}
	return w.inner.ID()
}

// Seat returns the seat that the worker holds or last held, from zero up to the
// number of workers. A seat passes from one worker to another.
func (w *Worker) Seat() int {
	if w.inner == nil {
		return 0
	}
	return w.inner.Seat()
}

// Suspend lends the worker's seat to another, until Resume. The item still
// counts as running for Wait and Close, and stays pinned if it was. Suspend
// reports false, and does nothing, if the seat is already lent.
func (w *Worker) Suspend() bool { return w.inner.Suspend() }

// Resume ends a Suspend, and does nothing otherwise. The item must call it
// before it goes on; whoever wakes the item may call it first.
//
// It never waits for a seat, since the items that have them may need a lock
// that this one holds. If every seat is taken, the scheduler runs over its limit
// until the next worker finishes an item and parks.
func (w *Worker) Resume() { w.inner.Resume() }

// Delegate has another worker run f in this one's seat, and returns when f
// returns or calls [runtime.Goexit]. If ctx ends first, f carries on and the
// worker resumes as by Resume. Delegate reports false, and does nothing, if the
// seat is already lent.
func (w *Worker) Delegate(ctx context.Context, f func(helper *Worker)) bool {
	if w.inner.Suspended() {
		return false
	}
	w.inner.RunHelper(job(f), ctx.Done())
	return true
}

type job func(*Worker)

func (f job) Help(helper *engine.Worker) { f(workerFor(helper)) }
