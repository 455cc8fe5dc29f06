package engine

import (
	"slices"

	"github.com/leeway/leeway/internal/atom"
)

// Stale items
//
// An item is stale when its task has been run early or cancelled. Nothing can be
// taken from the middle of the ready-queue, so it stays until a worker reaches
// it. That may be never: under LIFO, or while every worker is busy. So once stale
// items could be half of the queue, whoever reports the last of them sweeps it.
// Each sweep is paid for by the items that made it due.
//
// A sweep takes every item, and puts the live ones in a new queue in that order.
// Workers could have taken them in the same order, so k still holds, as long as
// no worker takes an item meanwhile. The two sides shake hands:
//
//	A worker:                      The sweeper:
//	1. enters the taking phase     1. publishes checkIn
//	2. loads state                 2. waits until no worker is taking
//	3. if checkIn, awaits the end  3. sweeps
//
// So the taking phase is like a lock that the sweeper needs. Whoever may hold a lock
// that a taking worker needs must neither sweep nor wait for the sweeper's lock.
//
// The worker's first step needs a fence, which costs as much as a fifth of a tiny
// task. So workers leave it out until the first sweep, which pays with a barrier.

const (
	// minSweep is the fewest stale items that are worth a new queue.
	minSweep = 1024
	// reportEvery keeps a recursion's helpers off the shared count.
	reportEvery = 64
)

// startTaking is the worker's first step, under the epoch that it expects.
func (w *Worker) startTaking(epoch uint32) {
	if ticks := w.ticksFor(taking); epoch&fenced == 0 {
		w.ticks.Store(ticks)
	} else {
		atom.StoreFenced(&w.ticks, ticks)
	}
}

// NoteStale records that the worker has made a queued item stale. The caller must
// hold no lock.
func (w *Worker) NoteStale() {
	if w.seat.stale++; w.seat.stale == reportEvery {
		w.set.queue.sweepIfDue(w.reportStale())
	}
}

func (w *Worker) reportStale() (total int64) {
	if w.seat.stale > 0 {
		total, w.seat.stale = w.set.staleMost.Add(int64(w.seat.stale)), 0
	}
	return total
}

// Discard calls drop, which drops the tasks of some queued items and returns how
// many. Wait covers the call. The caller must hold no lock.
func (s *workerSet) Discard(drop func() int) {
	s.mu.Lock()
	s.away++
	s.discarding.Add(1)
	s.mu.Unlock()
	total := s.staleMost.Add(int64(drop()))
	s.mu.Lock()
	s.away--
	s.discarding.Add(-1)
	s.release()
	s.queue.sweepIfDue(total)
}

func (e *Engine[T]) sweepIfDue(stale int64) {
	if stale < minSweep {
		return
	}
	// In a short queue most of the stale items are gone already.
	if n := int64(e.length()); n >= minSweep/2 && stale >= n/2 && e.sweeper.TryLock() {
		e.sweep()
	}
}

// sweep removes the stale items. The caller has locked e.sweeper, and sweep unlocks it.
func (e *Engine[T]) sweep() {
	e.mu.Lock()
	if e.sealed {
		e.mu.Unlock()
		e.sweeper.Unlock()
		return
	}
	needBarrier := e.epoch&fenced == 0 && e.active > 0
	e.epoch |= fenced
	e.sweeping = true
	e.away++
	e.filling.Add(1)
	e.publish()
	e.mu.Unlock()
	if needBarrier {
		atom.Barrier()
	}
	e.awaitTakers()

	e.staleMost.Store(0) // those reported so far were stale before this
	for _, l := range e.levels {
		l.sweep(e.stale)
	}
	e.entry.Store(e.plain.queue.Load().Elastic)

	e.mu.Lock()
	e.held = slices.DeleteFunc(e.held, e.stale)
	e.heldCount.Store(int32(len(e.held)))
	e.sweeping = false
	e.epoch += planNumber // a worker may have kept the old queue
	e.away--
	e.filling.Add(-1)
	e.sweeper.Unlock()
	e.release()
}

func (e *Engine[T]) awaitSweep() {
	e.sweeper.Lock()
	defer e.sweeper.Unlock()
}

// awaitSweep is for a submitter, which may hold a lock that a taking worker needs.
// It must not wait for the whole sweep, since that waits for those workers.
func (l *level[T]) awaitSweep() {
	l.replacing.Lock()
	defer l.replacing.Unlock()
}

// sweep replaces the level's queue. Submitters find the old one closed, and wait.
func (l *level[T]) sweep(stale func(T) bool) {
	l.replacing.Lock()
	defer l.replacing.Unlock()
	old := l.queue.Load()
	if old.Empty() {
		return
	}
	old.Close()
	live := old.takeAll(nil, stale)
	if l.set.cfg.Policy == LIFO {
		slices.Reverse(live)
	}
	l.replaceQueue(live, old.carry(len(live)))
}
