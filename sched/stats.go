package sched

// Stats is a scheduler's state. Its fields are read one after another, so they
// agree exactly only at rest.
type Stats struct {
	Submitted uint64 // items accepted, requeued ones included
	Completed uint64 // items run, those that panicked included
	Queued    int
	Running   int // started and not finished, those that have lent their place included

	Workers     int     // how many items may run at once
	Pinning     Pinning // the mode in force, never PinAuto
	Pinned      int     // workers that are pinned now
	PinnedRuns  uint64  // items started pinned; added when the worker unpins
	PinFailures uint64  // times the system refused to pin or unpin a worker

	K     int
	Bound int // the guarantee for items submitted now
	Width int // the lanes that the topology, the workers and k allow
	Lanes int // how many of them the least urgent level uses now
	Depth int // that level's depth now

	Hops       uint64 // moves from one lane to another
	Contention uint64 // times another goroutine got to a lane first
	Shifts     uint64 // moves of a window
}

// Stats takes no lock, and writes nothing that workers read.
func (s *Scheduler[T]) Stats() Stats {
	top := s.ceiling.Load()
	st := Stats{
		Workers: top.workers, Pinning: s.cfg.Pinning,
		K: top.k, Bound: top.bound, Width: top.width, Lanes: s.plain.Width(), Depth: s.plain.Depth(),
	}
	for w := s.crew.lastHired.Load(); w != nil; w = w.hired {
		ticks := w.ticks.Load()
		st.Completed += ticks / 2
		st.Running += int(ticks & 1)
		st.PinnedRuns += w.pin.runs.Load()
		st.PinFailures += w.pin.failures.Load()
		if w.pin.pinned.Load() {
			st.Pinned++
		}
	}
	st.Submitted, st.Queued = s.requeued.Load(), int(s.crew.held.Load())
	for _, l := range s.levels {
		t := l.Totals()
		st.Submitted += t.Puts
		st.Queued += int(max(0, int64(t.Puts-t.Takes)))
		st.Hops += t.Hops
		st.Contention += t.Contention
		st.Shifts += t.Shifts
	}
	// An item can finish before its submitter has counted it.
	st.Submitted = max(st.Submitted, st.Completed)
	return st
}
