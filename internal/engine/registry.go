package engine

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/leeway/leeway/internal/goid"
)

// A registry knows a set's workers from their start to their exit. The set's lock
// guards changes.
type registry struct {
	census     atomic.Pointer[census]
	ids        bitset
	alive      int
	lastExited *Worker // still in the census, and free to be a new worker
	retiring   int     // told to exit, and still alive

	overflowMu   sync.RWMutex
	overflow     map[goid.ID]*Worker // those with no slot in byGoroutine
	overflowPeak int                 // the most that this map has held
	overflowed   atomic.Bool         // it is not empty
}

// A census lists every live worker, and a few that have exited. It never changes,
// so Stats can read it without a lock.
type census struct {
	workers []*Worker
	others  *Stats // the counts of the workers that are not listed
}

// keepExited is how many exited workers a census may always list. Beyond that it
// lists no more of them than live ones.
const keepExited = 32

var noWorkers = census{others: new(Stats)}

func (r *registry) counted() *census {
	if c := r.census.Load(); c != nil {
		return c
	}
	return &noWorkers
}

// register returns a new worker, which has no goroutine yet.
func (s *workerSet) register() *Worker {
	w := s.lastExited
	if s.lastExited = nil; w == nil {
		w = &Worker{set: s}
		c := s.counted()
		s.census.Store(&census{append(c.workers, w), c.others}) // older ones cannot see past their length
	}
	w.id, w.launched = s.ids.takeLowest(), false
	w.seat, w.pin.mode, w.pin.wasShort, w.pin.rapid = seat{plan: &s.plan.Seats[0]}, s.cfg.Pinning, false, false
	s.alive++
	return w
}

// retire tells a sleeping worker, if w is not nil, to exit, and so its helpers.
func (s *workerSet) retire(w *Worker) {
	for w != nil {
		helper := w.helper
		w.helper = nil
		s.retiring++
		w.start(retired)
		w = helper
	}
}

// exit is the last thing that a worker's goroutine does.
func (s *workerSet) exit(w *Worker) {
	s.mu.Lock()
	s.alive--
	s.retiring--
	s.ids.put(w.id)
	w.id, w.signal, w.helping, s.lastExited = -1, nil, helping{}, w
	if c := s.counted(); len(c.workers)-s.alive > max(keepExited, s.alive) {
		others := *c.others
		next := &census{others: &others}
		for _, w := range c.workers {
			if w.id < 0 {
				next.others.addWorker(w)
			} else {
				next.workers = append(next.workers, w)
			}
		}
		next.workers = slices.Clip(next.workers)
		s.census.Store(next)
		s.lastExited = nil
	}
	s.releaseIfExited()
	s.mu.Unlock()
}

// byGoroutine finds the worker that a goroutine is, for all engines. A hash picks
// the slot, and the first to come has it.
var byGoroutine [1 << slotBits]atomic.Pointer[Worker]

const slotBits = 12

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
	if delete(s.overflow, id); len(s.overflow) <= s.overflowPeak/8 { // a map never shrinks
		s.overflow, s.overflowPeak = maps.Collect(maps.All(s.overflow)), len(s.overflow)
		s.overflowed.Store(len(s.overflow) > 0)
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
