package engine

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/leeway/leeway/internal/goid"
)

// A registry knows a set's workers from their start to their exit. Changes are made
// under the lock.
type registry struct {
	listed   atomic.Pointer[workerList]
	ids      bitset
	alive    int
	exited   []*Worker // still listed, and free to be reused as new workers
	retiring int       // told to exit, and still alive

	overflowMu   sync.RWMutex
	overflow     map[goid.ID]*Worker // those with no slot in byGoroutine
	overflowPeak int                 // the most that this map has held
	overflowed   atomic.Bool         // it is not empty
}

// A workerList has every live worker, and a few that have exited. It is replaced and
// never changed, so Stats can read it without a lock.
type workerList struct {
	workers []*Worker
	others  *Stats // the counts of the workers that are not listed
}

// keepExited is how many exited workers a workerList may always have. Beyond that it has
// no more of them than live ones.
const keepExited = 32

var noWorkers = workerList{others: new(Stats)}

func (r *registry) workerList() *workerList {
	if c := r.listed.Load(); c != nil {
		return c
	}
	return &noWorkers
}

// register returns a new worker, which has no goroutine yet.
func (s *workerSet) register() *Worker {
	var w *Worker
	if last := len(s.exited) - 1; last >= 0 {
		w, s.exited = s.exited[last], s.exited[:last]
	} else {
		w = &Worker{set: s}
		c := s.workerList()
		s.listed.Store(&workerList{append(c.workers, w), c.others}) // readers of an older list stop at its length
	}
	w.id, w.launched = s.ids.takeLowest(), false
	w.seat = seat{plan: &s.plan.Seats[0], epoch: noEpoch}
	w.thread.Reset(pinModes[s.cfg.Pinning])
	s.alive++
	return w
}

// retire tells a sleeping worker and its chain of helpers to exit. It does nothing if w
// is nil.
func (s *workerSet) retire(w *Worker) {
	for w != nil {
		helper := w.helper
		w.helper = nil
		s.retiring++
		w.start(orderExit)
		w = helper
	}
}

// exit is the last thing that a worker's goroutine does.
func (s *workerSet) exit(w *Worker) {
	s.mu.Lock()
	s.retiring--
	s.unregister(w)
	s.releaseIfExited()
	s.mu.Unlock()
}

func (s *workerSet) unregister(w *Worker) {
	s.alive--
	s.ids.put(w.id)
	w.id, w.signal, w.helperState, s.exited = -1, nil, helperState{}, append(s.exited, w)
	if c := s.workerList(); len(c.workers)-s.alive > max(keepExited, s.alive) {
		others := *c.others
		next := &workerList{others: &others}
		for _, w := range c.workers {
			if w.id < 0 {
				next.others.addWorker(w)
			} else {
				next.workers = append(next.workers, w)
			}
		}
		next.workers = slices.Clip(next.workers)
		s.listed.Store(next)
		s.exited = nil
	}
}

// byGoroutine finds the worker that a goroutine is, for all engines. A hash picks the
// slot. A worker whose slot is taken goes in its set's overflow map.
var byGoroutine [1 << slotBits]atomic.Pointer[Worker]

const (
	slotBits = 12
	// keepOverflow is the size of an overflow map that is not worth shrinking. A guest that is
	// another engine's worker is always in the map, and would make a new one each time.
	keepOverflow = 64
)

func slotOf(id goid.ID) *atomic.Pointer[Worker] {
	return &byGoroutine[uint64(id)*0x9e3779b97f4a7c15>>(64-slotBits)]
}

// bind makes the calling goroutine known as w.
func (s *workerSet) bind(w *Worker) {
	id := goid.Current()
	w.goroutine.Store(uint64(id))
	if slotOf(id).CompareAndSwap(nil, w) {
		return
	}
	s.overflowMu.Lock()
	defer s.overflowMu.Unlock()
	if s.overflow == nil {
		s.overflow = map[goid.ID]*Worker{}
	}
	s.overflow[id] = w
	s.overflowPeak = max(s.overflowPeak, len(s.overflow))
	s.overflowed.Store(true)
}

func (s *workerSet) unbind(w *Worker) {
	id := goid.ID(w.goroutine.Load())
	if slotOf(id).CompareAndSwap(w, nil) {
		return
	}
	s.overflowMu.Lock()
	defer s.overflowMu.Unlock()
	delete(s.overflow, id)
	s.overflowed.Store(len(s.overflow) > 0)
	if s.overflowPeak > keepOverflow && len(s.overflow) <= s.overflowPeak/8 { // a map never shrinks
		s.overflow, s.overflowPeak = maps.Collect(maps.All(s.overflow)), len(s.overflow)
	}
}

// Current returns the worker that is the calling goroutine, or nil. It is slow
// under the purego tag and on CPUs other than amd64 and arm64.
func (s *workerSet) Current() *Worker {
	id := goid.Current()
	if w := slotOf(id).Load(); w != nil && w.set == s && w.goroutine.Load() == uint64(id) {
		return w
	}
	if !s.overflowed.Load() {
		return nil
	}
	s.overflowMu.RLock()
	defer s.overflowMu.RUnlock()
	return s.overflow[id]
}
