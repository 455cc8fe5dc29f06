package engine

import (
	"slices"
)

// Stale items
//
// An item is stale when its task has been run early or cancelled. Nothing can be taken
// from the middle of the ready-queue, so the item stays until a worker reaches it. That
// may be never: under LIFO, or while every worker is busy. So once stale items could be
// half of the queue, whoever reports the last of them sweeps it. The cost of a sweep is
// then proportional to the stale items that caused it.
//
// No worker may take an item during [ready.Queue.Sweep], or k would not hold. The two
// sides take these steps:
//
//	A worker:                      The sweeper:
//	1. enters the taking phase     1. sets lockBit
//	2. loads state                 2. waits until no worker is taking
//	3. if lockBit, awaits the end  3. sweeps
//
// So the taking phase is like a lock that the sweeper needs. Whoever may hold a lock
// that a taking worker needs must neither sweep nor wait for the sweeper's lock.

const (
	// minSweep is the fewest stale items that are worth a new queue.
	minSweep = 1024
	// reportEvery is how many stale items a worker counts by itself before it adds them
	// to the shared count.
	reportEvery = 64
)

// NoteStale records that the worker has made a queued item stale. The caller must
// hold no lock.
func (w *Worker) NoteStale() {
	w.seat.stale++
	if w.seat.stale == reportEvery {
		w.set.engine.sweepIfDue(w.reportStale())
	}
}

func (w *Worker) reportStale() (total int64) {
	if w.seat.stale > 0 {
		total, w.seat.stale = w.set.staleReported.Add(int64(w.seat.stale)), 0
	}
	return total
}

// WhileDropping wraps a call of drop, which drops the tasks of some queued items and returns how many.
// The engine does not come to rest meanwhile, and sweeps afterwards if that is due. The
// caller must hold no lock.
func (s *workerSet) WhileDropping(drop func() int) {
	s.mu.Lock()
	s.reservations++
	s.dropping.Add(1)
	s.mu.Unlock()
	total := s.staleReported.Add(int64(drop()))
	s.mu.Lock()
	s.reservations--
	s.dropping.Add(-1)
	s.unlockAndRecheck()
	s.engine.sweepIfDue(total)
}

func (e *Engine[T]) sweepIfDue(stale int64) {
	if stale < minSweep {
		return
	}
	// In a short queue most of the stale items are gone already.
	if n := int64(e.length()); n >= minSweep/2 && stale >= n/2 && e.sweepMu.TryLock() {
		e.sweep()
	}
}

// sweep removes the stale items. The caller has locked e.sweepMu, and sweep unlocks it.
func (e *Engine[T]) sweep() {
	e.mu.Lock()
	if e.sealed {
		e.mu.Unlock()
		e.sweepMu.Unlock()
		return
	}
	e.sweeping = true
	e.reservations++
	e.bulkPuts.Add(1)
	e.publishState()
	e.mu.Unlock()
	e.awaitTakers()

	e.staleReported.Store(0) // those reported so far were stale before this
	e.queue.Sweep(e.stale)

	e.mu.Lock()
	e.setAside = slices.DeleteFunc(e.setAside, e.stale)
	e.setAsideCount.Store(int32(len(e.setAside)))
	e.sweeping = false
	e.epoch += epochUnit // a worker may have kept the old queue
	e.reservations--
	e.bulkPuts.Add(-1)
	e.sweepMu.Unlock()
	e.unlockAndRecheck()
}

func (e *Engine[T]) awaitSweep() {
	e.sweepMu.Lock()
	defer e.sweepMu.Unlock()
}
