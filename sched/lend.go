package sched

import "context"

// standIns is how many idle workers beyond the limit are kept for errands.
const standIns = 32

// Suspend lends the worker's place to another, until Resume. The item still
// counts as running for Wait and Close. Suspend reports false, and does nothing,
// if the place is already lent.
func (w *Worker) Suspend() bool {
	w.unpin()
	c := w.crew
	c.mu.Lock()
	ok := !w.suspended
	if ok {
		c.suspend(w)
	}
	c.release()
	return ok
}

// Resume ends a Suspend, and does nothing otherwise. The item must call it
// before it goes on; whoever wakes the item may call it first.
//
// It never waits for a place, since the items that have them may need a lock
// that this one holds. If there is none, the next worker to finish an item
// stands down.
func (w *Worker) Resume() {
	c := w.crew
	c.mu.Lock()
	if w.suspended {
		c.resume(w)
		c.publish()
	}
	c.mu.Unlock()
}

func (c *crew) suspend(w *Worker) {
	c.deactivate(w)
	w.suspended = true
	c.away++
}

func (c *crew) resume(w *Worker) {
	c.away--
	w.suspended = false
	c.activate(w)
}

// An errand is a function that a worker runs in another's place.
type errand struct {
	run    func(*Worker)
	client *Worker // nil once it has its place back; the crew's lock guards it
}

// Delegate has another worker run f in this one's place, and returns when f
// returns or calls [runtime.Goexit]. If ctx ends first, f carries on and the
// worker resumes as by Resume. Delegate reports false, and does nothing, if the
// place is already lent.
func (w *Worker) Delegate(ctx context.Context, f func(standIn *Worker)) bool {
	w.unpin()
	c, e := w.crew, &errand{f, w}
	c.mu.Lock()
	if w.suspended {
		c.mu.Unlock()
		return false
	}
	c.suspend(w)
	standIn := c.enlist()
	standIn.errand = e
	c.mu.Unlock() // as many are active as before
	c.start(standIn)
	c.waitOr(ctx, w.signal, func() { c.giveBack(e) })
	return true
}

// endErrand returns the place that w has just left, if it was lent for an
// errand. The lock is held.
func (c *crew) endErrand(w *Worker) {
	if e := w.errand; e != nil {
		w.errand = nil
		c.giveBack(e)
	}
}

func (c *crew) giveBack(e *errand) {
	if w := e.client; w != nil {
		e.client = nil
		c.resume(w)
		c.publish()
		w.signal.Send()
	}
}

// Blocking runs f, which is expected to block, while a spare worker takes the
// calling item's place. With Config.Spares items already doing so, or outside
// the scheduler's items, it only runs f. See [Worker.Resume] for what follows.
func (s *Scheduler[T]) Blocking(f func()) {
	if w := s.Current(); w != nil && s.takeSpare() {
		if w.Suspend() {
			defer s.blocking.Add(-1)
			defer w.Resume()
		} else { // a nested call needs no second spare
			s.blocking.Add(-1)
		}
	}
	f()
}

func (s *Scheduler[T]) takeSpare() bool {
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
