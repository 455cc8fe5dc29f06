package engine

// Stats is an engine's state. It has the fields of sched.Stats, which documents
// them.
type Stats struct {
	Submitted, Completed uint64
	Queued, Running      int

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
	st.Submitted, st.Queued = q.Puts+e.requeued.Load(), q.Queued+int(e.setAsideCount.Load())
	st.Hops, st.Contention, st.Shifts = q.Hops, q.Contention, q.Shifts
	return st
}

func (st *Stats) addWorker(w *Worker) {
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
