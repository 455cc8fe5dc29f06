package engine

import "github.com/leeway/leeway/internal/list"

// Lending a seat
//
// A worker that is suspended is not active, so another may be woken in its seat. When it resumes it
// is active at once, whether or not a seat is free, so others stop taking items and park.
//
// By default it then goes on without a seat, since the items that have them may need a lock that it
// holds. A hard limit changes two things. It waits in the seat queue, and is given the next seat
// that is left. And for each suspended worker beyond Config.Spares one seat is withheld from queued
// items, so an item is taken only while
//
//	active + suspended ≤ limit + spares

// Suspend lends the worker's seat, so that another worker can take items, until Resume.
// The item still counts as running for Wait and Close. Suspend reports false, and does
// nothing, if the seat is already lent.
func (w *Worker) Suspend() bool {
	s := w.set
	s.mu.Lock()
	ok := !w.suspended
	if ok {
		s.deactivate(w)
		w.suspended = true
		w.setLent(true)
		s.reservations++
		s.suspended++
		s.countLenders(1)
	}
	s.unlockAndRecheck()
	return ok
}

// Resume ends a Suspend, and does nothing otherwise. It has nothing to do with a pause.
// The item must call it, and then AwaitSeat, before it goes on. Whoever wakes the item may
// call it first.
func (w *Worker) Resume() {
	s := w.set
	s.mu.Lock()
	if w.suspended {
		s.reservations--
		s.suspended--
		s.countLenders(-1)
		w.suspended = false
		w.setLent(false)
		s.activate(w)
		s.publishState()
	}
	s.mu.Unlock()
}

func (s *workerSet) countLenders(n int) {
	if s.lenders += n; s.cfg.HardLimit {
		s.withheld = max(0, s.lenders-s.cfg.Spares)
		s.tellIfStalled()
	}
}

// Excuse runs f, in which one of the items waits for some queued item to start, whichever that is.
// So one fewer seat is withheld meanwhile. If even then they all are, or nothing is left that could
// queue an item, none will start, and stalled must end the wait. That is called with the lock held.
// Any goroutine may call Excuse.
func (s *workerSet) Excuse(f, stalled func()) {
	var node list.Node[func()]
	s.mu.Lock()
	s.excused.PushBack(&node, stalled)
	s.countLenders(-1)
	s.unlockAndRecheck()
	f()
	s.mu.Lock()
	s.excused.Remove(&node)
	s.countLenders(1)
	s.unlockAndRecheck()
}

func (s *workerSet) tellIfStalled() {
	for s.takeLimit() <= 0 && !s.excused.Empty() {
		s.excused.PopFront()()
	}
}

// tellIfAllWait is tellIfStalled for when every unfinished item waits, and none is queued or has a
// reservation. The lock is held.
func (s *workerSet) tellIfAllWait() {
	if s.active == 0 && s.reservations == s.suspended && s.offSeat.Load() == 0 && s.setAsideCount.Load() == 0 && !s.engine.hasWork() {
		s.excused.PopFront()()
	}
}

// WaitOffSeat runs f, in which an item that is inside Blocking waits for others.
func (w *Worker) WaitOffSeat(f func()) {
	s := w.set
	s.mu.Lock()
	s.offSeat.Add(-1)
	s.unlockAndRecheck()
	defer s.offSeat.Add(1)
	f()
}

// HasHardLimit reports Config.HardLimit.
func (s *workerSet) HasHardLimit() bool { return s.cfg.HardLimit }

// AwaitsSeat reports whether the worker is in the seat queue. If so, its signal is sent when it
// has a seat. A worker whose seat a lower limit has left over joins the queue first.
func (w *Worker) AwaitsSeat() bool {
	s := w.set
	if !s.cfg.HardLimit || !w.MustCheckIn() { // the queue is empty unless the engine is over its limit
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if w.seat.held && s.seated > s.limit {
		s.leaveSeat(w)
		s.queueForSeat(w)
	}
	if w.inSeatQueue.Linked() {
		w.Signal()
	}
	return w.inSeatQueue.Linked()
}

// AwaitSeat blocks until the worker may go on with its item after a wait.
func (w *Worker) AwaitSeat() {
	for w.AwaitsSeat() {
		w.signal.Wait(nil)
	}
}

// Suspended reports whether the worker's seat is lent. It takes no lock, so it must not
// race with another goroutine's call of Resume.
func (w *Worker) Suspended() bool { return w.suspended }

// WakeOnUnpause reports whether the engine is paused. If so, the worker's signal
// is sent when the pause ends, unless it calls CancelWake first.
func (w *Worker) WakeOnUnpause() bool {
	s := w.set
	if !s.Paused() {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.paused {
		w.Signal()
		s.onUnpause.PushBack(&w.node, w)
	}
	return s.paused
}

// CancelWake must follow a WakeOnUnpause that reported true.
func (w *Worker) CancelWake() {
	w.set.mu.Lock()
	w.set.onUnpause.Remove(&w.node)
	w.set.mu.Unlock()
}

// Blocking runs f with the calling item's seat lent. With Config.Spares items already
// doing so, or outside the engine's items, it only runs f.
func (s *workerSet) Blocking(f func()) {
	if w := s.Current(); w != nil && s.TakeSpare() {
		if w.suspended { // a nested call has no seat to lend
			s.ReturnSpare()
		} else {
			s.offSeat.Add(1)
			w.Suspend()
			defer s.ReturnSpare()
			defer s.offSeat.Add(-1)
			defer w.AwaitSeat()
			defer w.Resume()
		}
	}
	f()
}

// TakeSpare reports false if Config.Spares items already have one. A spare is the right to
// lend a seat for a wait that would end anyway. Lending starts another item, so without a
// limit a backlog of such items would all be started.
func (s *workerSet) TakeSpare() bool {
	for {
		n := s.blocking.Load()
		if int(n) >= s.cfg.Spares {
			return false
		}
		if s.blocking.CompareAndSwap(n, n+1) {
			return true
		}
	}
}

// ReturnSpare ends a TakeSpare that reported true.
func (s *workerSet) ReturnSpare() { s.blocking.Add(-1) }
