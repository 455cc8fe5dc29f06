package engine

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// Coming to rest
//
// Nothing counts unfinished items, since a shared counter would cost more than a small
// item does. The engine is at rest when no worker is active, nobody has a reservation,
// and no item is queued. Whoever makes one of those true checks the others.

// A restWaiter is a call of Wait.
type restWaiter struct {
	node   list.Node[*restWaiter]
	in     *list.List[*restWaiter]
	signal atom.Signal // made when it first has to block
}

func (w *restWaiter) addTo(l *list.List[*restWaiter]) {
	w.in = l
	l.PushBack(&w.node, w)
}

func (w *restWaiter) wake() {
	if w.signal != nil {
		w.signal.Send()
	}
}

// settleIfAtRest releases the callers of Wait if the set has come to rest, and stops a set
// that is closing. It reports true only if it has looked at the ready-queue and found it
// empty. The lock is held.
func (s *workerSet) settleIfAtRest() (sawEmpty bool) {
	if s.active > 0 || s.reservations > 0 || s.restWaiters.Empty() && (!s.closing || s.stopped) {
		return false
	}
	// With no worker active nothing can be taken, so an empty ready-queue
	// means that everything put so far has finished.
	if s.setAsideCount.Load() > 0 || s.engine.hasWork() {
		if s.mayBeOnlyStale() {
			s.restWaiters.Front().wake()
		}
		return false
	}
	if s.closing {
		if !s.seal() || s.engine.hasWork() {
			return false
		}
		s.stopped = true
		s.publishState()
	}
	if !s.stopped && !s.cfg.RetireOnWait {
		releaseAll(&s.restWaiters)
		return true
	}
	s.retireAll()
	for !s.restWaiters.Empty() {
		s.restWaiters.PopFront().addTo(&s.exitWaiters)
	}
	s.releaseIfExited()
	return true
}

// mayBeOnlyStale reports whether the set is paused, and all its queued items may be
// stale. No worker will remove those, so the first caller of Wait must sweep. The lock
// is held.
func (s *workerSet) mayBeOnlyStale() bool {
	if !s.paused || s.active > 0 || s.reservations > 0 {
		return false
	}
	stale := s.staleReported.Load()
	return stale > 0 && stale >= int64(s.engine.length())
}

func (s *workerSet) releaseIfExited() {
	if s.retiring == 0 {
		releaseAll(&s.exitWaiters)
	}
}

func releaseAll(l *list.List[*restWaiter]) {
	for !l.Empty() {
		l.PopFront().wake()
	}
}

// Wait blocks until nothing is queued or running, or until ctx ends. After Stop it
// also waits for the workers to exit. From one of the engine's own items it
// returns [ErrOwnTask].
func (e *Engine[T]) Wait(ctx context.Context) error {
	if ctx == nil {
		return ErrNilContext
	}
	if e.Current() != nil {
		return ErrOwnTask
	}
	if !e.awaitRest(ctx.Done()) {
		return ctx.Err()
	}
	return nil
}

// awaitRest reports false if done is closed first. It takes no context, whose
// methods are the user's code and must not run under the lock.
func (e *Engine[T]) awaitRest(done <-chan struct{}) (atRest bool) {
	atRest = true
	e.mu.Lock()
	w := e.cachedWaiter
	e.cachedWaiter = nil
	if w == nil {
		w = new(restWaiter)
	}
	w.addTo(&e.restWaiters)
	e.settleIfAtRest()
	for w.node.Linked() {
		if atom.Ended(done) {
			atRest = false
			w.in.Remove(&w.node)
			e.settleIfAtRest() // another waiter may have to sweep
			break
		}
		if w.signal == nil {
			w.signal = atom.NewSignal()
		}
		sweep := e.mayBeOnlyStale()
		e.mu.Unlock()
		if sweep {
			e.sweepMu.Lock()
			e.sweep()
		} else {
			w.signal.Wait(done)
		}
		e.mu.Lock()
	}
	e.cachedWaiter = w
	if e.cfg.RetireOnWait {
		w.signal = nil
	}
	e.mu.Unlock()
	return atRest
}

// Reserve keeps the engine from coming to rest until Unreserve, for work that has been
// accepted and will be queued later. It reports false once closing has begun. Each
// suspended worker, sweep, Drain and WhileDropping has a reservation too.
func (s *workerSet) Reserve() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closing {
		s.reservations++
	}
	return !s.closing
}

// ReserveAgain is Reserve for work that was accepted earlier, so it succeeds while the engine is
// closing. Only a worker may call it.
func (s *workerSet) ReserveAgain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reservations++
}

// Unreserve ends a Reserve that reported true, or a ReserveAgain.
func (s *workerSet) Unreserve() {
	s.mu.Lock()
	s.reservations--
	s.unlockAndRecheck()
}
