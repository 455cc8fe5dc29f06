package sched

import (
	"runtime"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/goid"
)

// launch runs an active worker on a new goroutine.
func (s *Scheduler[T]) launch(w *Worker) { atom.Go(func() { s.serve(w) }) }

// serve is a worker's goroutine. One defer covers all its items: if an item
// unwinds it, a new goroutine carries on as the same worker.
func (s *Scheduler[T]) serve(w *Worker) {
	id, dismissed := goid.Current(), false
	s.workers.Store(id, w)
	w.pin.mode, w.pin.tainted = s.cfg.Pinning, false
	defer func() {
		if v := recover(); v != nil {
			panic(v) // from on top of the item's stack, and before Wait can return
		}
		s.workers.Delete(id)
		if dismissed {
			s.crew.exit(w)
			return
		}
		w.unpin()
		w.Resume()
		w.ticks.Add(w.ticks.Load() & 1)
		s.launch(w)
	}()
	if s.cfg.OnPanic != nil {
		defer func() {
			if v := recover(); v != nil {
				s.cfg.OnPanic(v)
			}
		}()
	}
	for !dismissed {
		if e := w.errand; e == nil {
			s.work(w)
		} else if run := e.run; run != nil {
			e.run = nil
			run(w)
		}
		if w.unpin(); w.pin.tainted {
			return
		}
		dismissed = !s.crew.park(w)
	}
}

// work runs items until there are none, or w must stand down.
func (s *Scheduler[T]) work(w *Worker) {
	c := &s.crew
	var (
		item T
		ok   bool
	)
	for {
		if !ok && c.state.Load()&forWorkers != w.epoch {
			var stay bool
			if item, ok, stay = s.consult(w); !stay {
				return
			}
		}
		for i := 0; !ok; i++ {
			if i == len(s.levels) {
				s.rest()
				return
			}
			item, ok = s.levels[i].Take(w.seat.Route)
		}
		if w.token {
			c.found(w)
		}
		if w.pin.pending() {
			w.considerPin()
		}
		// The item may have been submitted after a Pause or Resize that w has not seen.
		if c.state.Load()&heed != 0 && s.holdIfBarred(item) {
			return
		}
		var dry bool
		if item, ok, dry = s.sprint(w, item); dry {
			s.rest()
			return
		}
	}
}

// sprint runs an item, and then others for as long as work would have nothing to
// do but take them. It returns one that it has taken but may not start, if any,
// and whether the ready-queue ran dry.
func (s *Scheduler[T]) sprint(w *Worker, item T) (_ T, ok, dry bool) {
	c, run, q := &s.crew, s.run, s.plain
	simple := len(s.levels) == 1
	for {
		w.ticks.Add(1)
		run(w, item)
		w.ticks.Add(1)
		if c.state.Load()&forWorkers != w.epoch || !simple || w.pin.pending() {
			var none T // or work would keep a finished item alive
			return none, false, false
		}
		if item, ok = q.Take(w.seat.Route); !ok || c.state.Load()&heed != 0 {
			return item, ok, !ok
		}
	}
}

// consult tells w whether to stay active, and may hand it a held item.
func (s *Scheduler[T]) consult(w *Worker) (item T, ok, stay bool) {
	c, was := &s.crew, w.seat
	c.mu.Lock()
	if stay = !c.barred(); stay {
		if w.epoch != c.epoch {
			c.seat(w)
		}
		item, ok = s.unhold()
	}
	nudged := c.takeNudge()
	c.mu.Unlock()
	if nudged && stay && !ok && !w.token { // nothing waits on w
		runtime.Gosched()
	}
	if w.seat != was {
		w.unpin()
	}
	return item, ok, stay
}

// holdIfBarred holds an item that its worker may not start.
func (s *Scheduler[T]) holdIfBarred(item T) bool {
	s.crew.mu.Lock()
	barred := s.crew.barred()
	if barred {
		s.hold(item)
	}
	s.crew.release()
	return barred
}

// hold keeps an item that cannot go back on the ready-queue. Held items start
// before any that are there. The crew's lock is held.
func (s *Scheduler[T]) hold(item T) {
	s.held = append(s.held, item)
	s.crew.held.Add(1)
}

// unhold takes the oldest held item. The crew's lock is held.
func (s *Scheduler[T]) unhold() (item T, ok bool) {
	if len(s.held) == 0 {
		return item, false
	}
	item, s.held[0] = s.held[0], item
	s.held = s.held[1:]
	s.crew.held.Add(-1)
	s.crew.publish()
	return item, true
}
