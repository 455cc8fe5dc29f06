package engine

import "github.com/leeway/leeway/internal/atom"

// Stats is an engine's state. It has the fields of sched.Stats, which documents
// them, and one of pool.Stats.
type Stats struct {
	Submitted, Completed uint64
	Queued, Running      int
	Lent                 int

	Workers                 int
	Pinning                 Pinning
	Pinned                  int
	PinnedRuns, PinFailures uint64

	K, Bound, Width, Lanes, Depth int
	Hops, Contention, Shifts      uint64
}

// Stats takes no lock, and writes nothing that workers read, unless it is the
// first to notice a change of GOMAXPROCS.
func (e *Engine[T]) Stats() Stats {
	e.followGOMAXPROCS()
	workers := e.workerList()
	st := *workers.others
	for _, w := range workers.workers {
		st.addWorker(w)
	}
	lim, q := e.queue.Limits(), e.queue.Stats()
	st.Workers, st.Pinning = lim.Workers, e.cfg.Pinning
	st.K, st.Bound, st.Width, st.Lanes, st.Depth = lim.K, lim.Bound, lim.Width, q.Lanes, q.Depth
	st.Submitted += q.Puts + e.requeued.Load()
	st.Queued = q.Queued + int(e.setAsideCount.Load())
	st.Lent = min(st.Lent, st.Running)
	st.Hops, st.Contention, st.Shifts = q.Hops, q.Contention, q.Shifts
	return st
}

// extraCounts is what Stats needs of a worker besides its progress.
type extraCounts struct {
	unqueued atom.Owned // items that it has begun, and that were never queued
	// inner has the items that have ended inside another in its high bits, and in the low ones how
	// many have not.
	inner  atom.Owned
	lent   atom.Owned // 1 while it is suspended or in the seat queue; the lock guards stores
	helped atom.Owned // 1 while its helper has its seat
}

const innerEndedUnit = 1 << 24

func (c *extraCounts) setLent(lent bool) { c.lent.Store(uint64(bitIf(lent, 1))) }

func (st *Stats) addWorker(w *Worker) {
	inner := w.inner.Load()
	st.Submitted += w.unqueued.Load()
	st.Completed += inner / innerEndedUnit
	st.Running += int(inner % innerEndedUnit)
	st.Lent += int(inner%innerEndedUnit + (w.lent.Load() | w.helped.Load()))
	progress := w.progress.Load()
	st.Completed += progress / (phaseMask + 1)
	if progress&phaseMask == running {
		st.Running++
	}
	pinned, runs, failures := w.thread.Stats()
	st.PinnedRuns += runs
	st.PinFailures += failures
	if pinned {
		st.Pinned++
	}
}
