package engine

import "github.com/leeway/leeway/internal/atom"

// These are for a long item that is a series of steps, to call between two of them.

// NeedsCheckpoint reports whether Checkpoint may have anything to do.
func (w *Worker) NeedsCheckpoint() bool {
	return w.set.flags()&(lockBit|deadlineBit) != 0 || w.thread.Enabled()
}

// Checkpoint lets a long item treat its next step as a new item: it waits out a pause,
// unless done is closed first, pins if that is due, and reports false if a deadline
// has passed. It keeps the seat, since the item's caller may hold a lock, unless the
// limit is hard.
func (w *Worker) Checkpoint(done <-chan struct{}) bool {
	for !atom.Ended(done) && w.WakeOnUnpause() {
		if w.set.cfg.HardLimit {
			w.Suspend()
		}
		w.signal.Wait(done)
		w.CancelWake()
		w.Resume()
		w.AwaitSeat()
	}
	w.ConsiderPin()
	return w.set.Expired() == nil
}

// MustCheckIn reports whether the engine wants the worker back before it starts more work, as it
// does in a pause or over the limit.
func (w *Worker) MustCheckIn() bool { return w.set.flags()&lockBit != 0 }

// Quiet reports whether no item has been queued since MarkQuiet last reported true. It costs one
// load, where Len reads a cache line of every processor.
func (w *Worker) Quiet() bool { return w.set.flags()&quietBit != 0 }

// MarkQuiet calls isQuiet, which looks at what is queued, and returns its answer. If that is true,
// workers are Quiet until the next put. It never waits: it calls isQuiet with the lock held if
// that is free, and otherwise marks nothing.
func (s *workerSet) MarkQuiet(isQuiet func() bool) bool {
	if !s.mu.TryLock() {
		return isQuiet()
	}
	defer s.mu.Unlock()
	s.setQuiet(watchPutsBit) // first, so that no put goes unnoticed
	quiet := isQuiet()
	s.setQuiet(bitIf(quiet, watchPutsBit|quietBit))
	return quiet
}

// EndQuiet does what a put would.
func (s *workerSet) EndQuiet() {
	if s.flags()&watchPutsBit != 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.setQuiet(0)
	}
}

func (s *workerSet) setQuiet(bits uint32) {
	s.quiet = bits
	s.publishState()
}

// Len returns the number of queued items, stale ones included. It may miss a put that has only
// just returned.
func (e *Engine[T]) Len() int { return e.length() }

// Empty reports whether no item is queued. Unlike Len, it reads nothing of other processors' own.
func (e *Engine[T]) Empty() bool { return e.setAsideCount.Load() == 0 && !e.hasWork() }
