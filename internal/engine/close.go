package engine

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// Closing
//
// Stop only sets a bit that submitters check, so the ready-queue stays as it is,
// and Requeue keeps every order while the engine drains. A submitter may have
// passed the check and not yet put its item. So when the engine first comes to
// rest it is sealed: the ready-queue is closed, and that put either fails or has
// already been made. The engine stops when it is at rest after that.

// lifecycle says how far a set has got from open to stopped, and lists the callers of
// Wait. Changes are made under the lock.
type lifecycle struct {
	closing     bool
	hasDeadline bool
	sealed      bool
	stopped     bool
	bulkPuts    atom.Int32 // batches and sweeps under way, which sealing must wait for
	dropping    atom.Int32 // calls of WhileDropping

	restWaiters  list.List[*restWaiter] // wait until nothing is queued or running
	exitWaiters  list.List[*restWaiter] // then wait for the workers to exit, if coming to rest retired them
	cachedWaiter *restWaiter            // so that Wait allocates nothing
}

// A deadline is a context whose end stops items from starting, whether it ends by time
// or by being cancelled. An engine has a list of them.
type deadline struct {
	ctx   context.Context
	done  <-chan struct{}
	older *deadline
}

// Stop begins closing, and returns at once: new items are refused, a pause ends,
// and the workers exit when the accepted items have run. Once ctx has ended,
// [Worker.Begin] reports false.
func (s *workerSet) Stop(ctx context.Context) {
	done := ctx.Done()
	s.mu.Lock()
	s.addDeadline(ctx, done)
	s.closing = true
	s.setPaused(false)
	s.unlockAndRecheck()
}

func (s *workerSet) addDeadline(ctx context.Context, done <-chan struct{}) {
	if older := s.deadlines.Load(); done != nil && (older == nil || older.done != done && older.firstEnded() == nil) {
		s.deadlines.Store(&deadline{ctx, done, older})
		s.hasDeadline = true
	}
}

// Closed reports whether closing has begun.
func (s *workerSet) Closed() bool { return s.flags()&closingBit != 0 }

// Expired returns the error of a context that was given as a deadline and has ended.
func (s *workerSet) Expired() error {
	if s.flags()&deadlineBit == 0 {
		return nil
	}
	if d := s.deadlines.Load().firstEnded(); d != nil {
		return d.ctx.Err()
	}
	return nil
}

// PastDeadline reports whether Expired would return an error. It runs none of the user's code, so
// a lock may be held.
func (s *workerSet) PastDeadline() bool { return s.deadlines.Load().firstEnded() != nil }

func (d *deadline) firstEnded() *deadline {
	for d != nil && !atom.Ended(d.done) {
		d = d.older
	}
	return d
}

// seal closes the ready-queue, and reports false if it must wait for a batch or a sweep.
// The lock is held.
func (s *workerSet) seal() bool {
	if !s.sealed && s.bulkPuts.Load() == 0 {
		s.engine.closeQueues()
		s.sealed = true
	}
	return s.sealed
}

// Drain takes queued items until there are none, and passes them to drop instead
// of running them. Workers may take some meanwhile. After Stop it first seals the
// ready-queue, so that no accepted item comes later.
func (e *Engine[T]) Drain(drop func(items []T)) {
	e.mu.Lock()
	for e.closing && !e.seal() {
		e.mu.Unlock()
		atom.SpinUntil(func() bool { return e.bulkPuts.Load() == 0 })
		e.mu.Lock()
	}
	e.reservations++ // so the engine does not come to rest before drop has returned
	e.mu.Unlock()
	defer e.Unreserve()
	e.sweepMu.Lock()
	e.mu.Lock()
	items := e.setAside
	e.setAside = nil
	e.setAsideCount.Store(0)
	e.unlockAndRecheck()
	items = e.queue.TakeAll(items)
	e.sweepMu.Unlock()
	drop(items)
}

// AwaitDrops is for a caller that has drained the engine after a deadline. It returns
// when every item that others had taken has been either begun or dropped.
func (s *workerSet) AwaitDrops() {
	s.awaitTakers()
	atom.SpinUntil(func() bool { return s.dropping.Load() == 0 })
}
