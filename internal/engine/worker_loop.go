package engine

import (
	"context"
	"runtime"
	"runtime/pprof"

	"github.com/leeway/leeway/internal/clock"
)

// runWorker is a worker's goroutine. It runs items or a helper's job, then parks, and
// repeats until the worker retires.
//
// A deferred call for each item would cost too much, so one covers them all. If an item
// panics or calls Goexit, this goroutine ends, and a new one carries on as the same
// worker.
func (e *Engine[T]) runWorker(w *Worker) {
	pprof.SetGoroutineLabels(context.Background()) // or it would keep those of whoever started it
	e.bind(w)
	w.thread.Replaced()
	exiting := false
	defer func() {
		e.unbind(w)
		if v := recover(); v != nil {
			panic(v) // this crashes with the item's stack, before Wait can return
		}
		if exiting {
			e.exit(w)
			return
		}
		w.thread.EndBusyPeriod()
		w.Resume()
		w.unwound = true
		w.launch()
	}()
	if e.cfg.OnPanic != nil {
		defer func() {
			if v := recover(); v != nil {
				e.cfg.OnPanic(v)
			}
		}()
	}
	if w.unwound {
		w.endUnwoundItem() // only now, since it runs user code that may panic again
	}
	for !exiting {
		if w.isHelper() {
			w.runJob()
		} else {
			e.runUntilEmpty(w)
		}
		w.End()
		if ended, wasBusy := w.thread.EndBusyPeriod(); wasBusy {
			w.idleSince = ended
		} else if !w.isHelper() && e.cfg.IdleTimeout > 0 {
			w.idleSince = clock.Now()
		}
		if w.thread.Stuck() {
			return // which ends the thread, and launches a new goroutine
		}
		if !w.isHelper() {
			exiting = !e.park(w) || !w.sleep()
		} else if w.returnSeat() {
			exiting = !w.sleep()
		}
	}
}

// endUnwoundItem finishes the item that ended the worker's last goroutine.
func (w *Worker) endUnwoundItem() {
	w.End()
	cleanup := w.Cleanup
	w.unwound, w.Cleanup = false, nil
	if cleanup != nil {
		cleanup.AfterUnwind()
	}
	if w.Handle != nil {
		w.Handle.AfterUnwind()
	}
}

// runUntilEmpty runs items until there are none, or w must park. Each round runs one
// item with every check, and then as many as it can on the fast path.
func (e *Engine[T]) runUntilEmpty(w *Worker) {
	var (
		item     T
		haveItem bool // the fast path has taken item, and left it for this loop to run
	)
	for {
		w.seat.fastPath = false
		if !haveItem {
			item, haveItem = e.take(w)
			if !haveItem {
				return
			}
		}
		// The item may have been submitted after a Pause or Resize that w has not seen.
		if e.flags()&lockBit != 0 && e.putAsideIfMustPark(item) {
			return
		}
		e.runAndTime(w, item)
		w.runDeferred()
		var empty bool
		if item, haveItem, empty = e.runFastPath(w); empty {
			e.queue.FoundEmpty()
			return
		}
		w.runDeferred()
	}
}

// take returns an item that was set aside, or else one from the most urgent level that has any. It
// reports false if there is none, or w must park.
func (e *Engine[T]) take(w *Worker) (item T, ok bool) {
	w.Taking()
	if e.flags()&workerBits != w.seat.epoch {
		var stay bool
		if item, ok, stay = e.checkUnderLock(w); !stay {
			return item, false
		}
	}
	for i := 0; !ok; i++ {
		if i == e.queue.Levels() {
			e.queue.FoundEmpty()
			break
		}
		item, ok = e.queue.Level(i).Take(w.seat.plan.Route)
	}
	return item, ok
}

// runFastPath takes and runs items until one is to be timed, as long as the engine has one level
// and its state does not change: there is no pause, resize, sweep or deadline. Leaving out the
// other checks saves a tenth of a tiny item's time.
//
// If taken is set, it has taken the item that it returns and has not run it. If empty is
// set, it found no item. If neither is, the caller must look for itself.
func (e *Engine[T]) runFastPath(w *Worker) (_ T, taken, empty bool) {
	const watched = workerBits | deadlineBit
	q, route, run, epoch := e.queue.Level(0), w.seat.plan.Route, e.run, w.seat.epoch
	// A sweep changes the epoch, so q stays the level's queue.
	w.seat.fastPath = e.queue.Levels() == 1 && !w.woken && w.pinIsSettled() && !e.queue.ItemsAreSlow()
	for left := timeEvery; left > 0 && w.seat.fastPath; left-- {
		w.Taking()
		if e.flags()&watched != epoch {
			break
		}
		item, taken := q.Take(route)
		if !taken || e.flags()&watched != epoch {
			return item, taken, !taken
		}
		run(w, item)
	}
	var none T
	return none, false, false
}

// checkUnderLock is what a worker does between items when the state has changed. It
// waits out a sweep, and reports whether w is to stay active. If so it moves w to the
// current seating plan, and returns an item that was set aside, if there is one.
func (e *Engine[T]) checkUnderLock(w *Worker) (item T, ok, stay bool) {
	e.mu.Lock()
	for e.sweeping {
		e.mu.Unlock()
		w.End()
		e.awaitSweep()
		w.Taking()
		e.mu.Lock()
	}
	if stay = !e.mustPark(); stay {
		if w.seat.epoch != e.epoch {
			e.leaveSeat(w)
			e.takeSeat(w)
		}
		item, ok = e.takeSetAside()
	}
	yield := e.takeYield()
	e.mu.Unlock()
	if yield && stay && !ok && !w.woken { // no item or wake-up waits for w
		runtime.Gosched()
	}
	return item, ok, stay
}

// putAsideIfMustPark reports whether the calling worker must park, and if so sets aside
// the item that it has taken. Past a deadline it reports false, and the worker will drop
// the item: the shutdown may already have drained those that were set aside.
func (e *Engine[T]) putAsideIfMustPark(item T) bool {
	e.mu.Lock()
	mustPark := e.mustPark() && e.deadlines.Load().firstEnded() == nil
	if mustPark {
		e.putAside(item)
	}
	e.unlockAndRecheck()
	return mustPark
}

// putAside keeps an item that cannot go on the ready-queue, because it would lose its
// position or the queue is sealed. Such items start before any that are on it. The lock
// is held.
func (e *Engine[T]) putAside(item T) {
	e.setAside = append(e.setAside, item)
	e.setAsideCount.Add(1)
}

// takeSetAside takes the oldest item that was set aside. The lock is held.
func (e *Engine[T]) takeSetAside() (item T, ok bool) {
	if len(e.setAside) == 0 {
		return item, false
	}
	item, e.setAside[0] = e.setAside[0], item
	e.setAside = e.setAside[1:]
	e.setAsideCount.Add(-1)
	e.publishState()
	return item, true
}
