package engine

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/pin"
)

// Guests
//
// A guest is a worker that runs one item on a goroutine that is not the engine's. It is active like
// any other, so every limit and every wait covers it. Its life is:
//
//	TryGuest or NewGuest, Begin, Host, Leave
//
// Until Begin it is in the taking phase, so a shutdown waits to learn whether its item starts.

// TryGuest returns a guest if a seat is free and nothing is queued, and else nil. It wakes nobody.
func (e *Engine[T]) TryGuest() (g *Worker) {
	e.followGOMAXPROCS()
	flags := e.flags()
	if flags&seatFreeBit == 0 || e.hasWork() {
		return nil
	}
	e.mu.Lock()
	if e.hasFreeSeat() && e.mode&(lockBit|closingBit) == 0 && flags&workerBits == e.epoch { // or a sweep may have hidden items
		g = e.newGuest()
	}
	e.mu.Unlock()
	return g
}

// NewGuest returns a guest for an item that the calling worker has taken and will not run. The
// guest is active beside that worker, so one of them parks if there is no seat for both.
func (s *workerSet) NewGuest() *Worker {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.newGuest()
}

func (s *workerSet) newGuest() *Worker {
	g := s.register()
	g.thread.Reset(pin.Off)
	g.progress.Store(g.progressFor(taking)) // the lock orders this before a shutdown's look
	s.activate(g)
	s.state.Add(s.seatChange())
	return g
}

// CountUnqueued counts the item that has just begun as submitted, since no queue has.
func (w *Worker) CountUnqueued() { w.unqueued.Add(1) }

// Host runs the item of a guest that has begun, on the calling goroutine.
func (w *Worker) Host(item func()) {
	w.AwaitSeat()
	w.set.bind(w)
	defer w.set.unbind(w)
	defer w.End()
	defer w.runDeferredFrom(0)
	item()
}

// Leave is the last use of a guest.
func (w *Worker) Leave() {
	s := w.set
	w.End()
	w.reportStale()
	s.mu.Lock()
	s.deactivate(w)
	w.setLent(false)
	s.retire(w.helper)
	s.unregister(w)
	s.state.Add(s.seatChange())
	s.unlockPublished()
}

// RunInside runs one more item inside the running one, in its seat. The new item's deferred calls
// are made when it ends. If the seat is lent it takes it back meanwhile, which may be a long wait. It
// reports false, and runs nothing, if done is closed or a deadline passes before that is over.
func (w *Worker) RunInside(item func(), done <-chan struct{}) (ran bool) {
	if w.suspended {
		w.Resume()
		defer w.Suspend()
		w.set.offSeat.Add(-1)
		defer w.set.offSeat.Add(1)
		for w.AwaitsSeat() && !atom.Ended(done) {
			w.signal.Wait(done)
		}
		if atom.Ended(done) || w.set.Expired() != nil {
			return false
		}
	}
	w.inner.Add(1)
	defer w.inner.Add(innerEndedUnit - 1)
	defer w.runDeferredFrom(len(w.deferred))
	item()
	return true
}

// runDeferredFrom makes the deferred calls beyond the first n, however each of them ends. It is for
// an item whose goroutine must go on, so a panic goes to Config.OnPanic at once, if there is one.
func (w *Worker) runDeferredFrom(n int) {
	if len(w.deferred) <= n {
		return
	}
	defer w.runDeferredFrom(n)
	if onPanic := w.set.cfg.OnPanic; onPanic != nil {
		defer func() {
			if v := recover(); v != nil {
				onPanic(v)
			}
		}()
	}
	for len(w.deferred) > n {
		w.runLastDeferred()
	}
}
