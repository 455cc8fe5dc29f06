package engine

import (
	"math"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// Parking
//
// A worker is active while it looks for items or runs one, and parks as soon as
// it finds none. It does not spin: in Go a spinning worker holds up the
// goroutine that its last item woke.
//
// One more worker is needed when fewer than the limit are active, the engine is not
// paused, and none is already waking. Only one worker is waking at a time, so a burst of
// submits costs one wake-up. It stops waking when it begins an item, and then wakes the
// next worker if items remain. wakeBit, in the state word, says whether a worker is
// needed.
//
// On a busy machine a woken worker may wait many milliseconds for a processor. If another
// parks meanwhile, that one has just had a processor. So it ends the first one's turn, and
// the next submit wakes it instead of waiting.
//
// The danger is an item that arrives just as a worker becomes needed. The two
// sides take the same steps in opposite order:
//
//	A submitter:                  Whoever makes a worker needed:
//	1. puts the item              1. sets wakeBit
//	2. loads wakeBit              2. looks for an item (the recheck)
//	3. if set, wakes a worker     3. if there is one, wakes a worker
//
// These accesses are sequentially consistent, and the ready-queue reports empty only if
// it was, so at least one side sees the other's first step. wake may then find that no
// worker is needed after all. In that case every seat is in use, a worker is waking, or
// the engine is paused, and whoever changes that does a recheck. So no item waits beside
// a free seat.
//
// The rule for all code that takes the lock is therefore: leave through
// unlockAndRecheck, unless the change cannot make a worker needed.
//
// Retiring adds no race. An idle worker leaves the idle list under the lock, for
// either wake or retire, and wake starts a new worker if the list is empty.

// Bits of workerSet.state.
const (
	wakeBit     = 1 << iota // a submitter must call wake; see publishState
	quietBit                // nothing has been queued since MarkQuiet
	floodBit                // a submitter should yield; see Throttle
	closingBit              // submits are refused
	deadlineBit             // Begin must check the deadlines
	lockBit                 // a worker must take the lock before its next item
	epochUnit               // the bits from here up count changes of the seating plan, and sweeps

	// A worker takes items without the lock while these bits of state equal the epoch
	// that it saw when it took its seat. An epoch never has lockBit, so setting that
	// sends every worker to the lock.
	workerBits = ^uint32(wakeBit | quietBit | floodBit | closingBit | deadlineBit)
)

// anyEngine is what a worker set needs of its [Engine]. The set is not generic, so
// that a Worker need not be.
type anyEngine interface {
	runWorker(*Worker)
	hasWork() bool
	length() int
	closeQueues()
	sweepIfDue(stale int64)
	followGOMAXPROCS()
}

// A workerSet is an engine's workers, and the lock under which they start, park and
// exit. The state word is a summary of the fields under that lock. Submitting to busy
// workers, and running items, only load that word.
type workerSet struct {
	state        atom.Uint32
	followsProcs atomic.Bool // the limit follows GOMAXPROCS
	deadlines    atom.Pointer[deadline]
	engine       anyEngine
	cfg          Config // as at the start

	mu            atom.Mutex
	epoch         uint32     // the bits of state from epochUnit up
	limit         int        // the number of seats
	active        int        // workers, which may be more than limit
	reservations  int        // unfinished work that no active worker stands for; see Reserve
	free          atom.Owned // see FreeSeats
	waking        *Worker    // the one that will wake the next, or nil
	woken         int        // workers that have been woken, and have not begun an item
	paused        bool
	sweeping      bool
	quiet         bool               // see MarkQuiet
	flooded       bool               // a submitter should yield
	yieldDue      bool               // a worker should yield
	setAsideCount atomic.Int32       // len(Engine.setAside), for readers without the lock
	onUnpause     list.List[*Worker] // see WakeOnUnpause
	blocking      atom.Int32         // items that have a spare; see TakeSpare
	staleReported atom.Int64         // since the last sweep; some of those items may have left the queue
	idleList
	seats
	registry
	lifecycle
}

func (s *workerSet) needsWorker() bool {
	return s.active < s.limit && s.waking == nil && !s.paused && !s.stopped
}

// mustPark reports whether an active worker must start no item.
func (s *workerSet) mustPark() bool { return s.paused || s.active > s.limit }

// publishState brings the state word up to date. The lock is held.
func (s *workerSet) publishState() {
	state, free := s.epoch, s.limit-s.active+s.woken
	if s.needsWorker() || s.needsFollowTimer() {
		state |= wakeBit
	}
	if s.mustPark() || s.setAsideCount.Load() > 0 || s.yieldDue || s.sweeping {
		state |= lockBit
	}
	if s.quiet {
		state |= quietBit | wakeBit
	}
	if s.flooded {
		state |= floodBit
	}
	if s.closing {
		state |= closingBit
	}
	if s.hasDeadline {
		state |= deadlineBit
	}
	if s.paused || free < 0 {
		free = 0
	}
	s.free.Store(uint64(free))
	if s.state.Load() != state {
		s.state.Store(state)
	}
}

// FreeSeats returns how many more items would start now if they were queued. A waking
// worker's seat counts as free until it calls EndWaking.
func (s *workerSet) FreeSeats() int { return int(s.free.Load()) }

// unlockAndRecheck publishes a change that was made under the lock, unlocks, and wakes a
// worker if one is now needed and an item is queued. It also releases the callers of
// Wait if the engine has come to rest.
func (s *workerSet) unlockAndRecheck() {
	s.publishState()
	empty := s.settleIfAtRest() // if it finds the queue empty, that is the recheck
	s.armIdleTimer()
	setAside := s.setAsideCount.Load() > 0
	s.mu.Unlock()
	if !empty && s.state.Load()&wakeBit != 0 && (setAside || s.engine.hasWork()) { // the recheck
		s.wake()
	}
}

// Notify wakes a worker if one is needed. It must be called after every put, and
// never yields.
func (s *workerSet) Notify() {
	if s.state.Load()&wakeBit != 0 {
		s.wake()
	}
}

// wake makes a worker active, if one is still needed. It wakes an idle one, or else
// starts a new one.
func (s *workerSet) wake() {
	if s.followsProcs.Load() {
		s.engine.followGOMAXPROCS()
	}
	s.mu.Lock()
	s.quiet = false
	if !s.needsWorker() {
		if s.needsFollowTimer() {
			s.armTimer(followEvery, math.MinInt64)
		}
		s.publishState()
		s.mu.Unlock()
		return
	}
	if s.cfg.RetireOnWait && s.active == 0 && s.setAsideCount.Load() == 0 && !s.engine.hasWork() {
		s.publishState()
		s.mu.Unlock() // the item is gone, and a worker that started now could outlive Wait
		return
	}
	var w *Worker
	if s.idle.Empty() {
		w = s.register()
	} else {
		w = s.idle.Back() // the last to park, whose cache is warmest
		s.idle.Remove(&w.node)
		s.idleCount--
	}
	s.activate(w)
	w.woken, s.waking = true, w
	s.woken++
	s.publishState()
	w.start(orderWork) // at once, since no other worker is woken until w has begun an item or parked
	s.mu.Unlock()
}

// Waking reports whether w has been woken and has not yet begun an item.
func (w *Worker) Waking() bool { return w.woken }

// EndWaking is for a waking worker that has found an item. It wakes the next worker if
// more are queued.
func (w *Worker) EndWaking() {
	s := w.set
	s.mu.Lock()
	s.endWaking(w)
	s.unlockAndRecheck()
}

func (s *workerSet) endWaking(w *Worker) {
	if w.woken {
		w.woken = false
		s.woken--
	}
	if s.waking == w {
		s.waking = nil
	}
}

// park blocks an active worker until it is active again. It returns false if
// the worker is to exit instead.
func (s *workerSet) park(w *Worker) bool {
	w.reportStale()
	s.mu.Lock()
	s.endWaking(w)
	s.waking = nil
	s.deactivate(w)
	parked := s.addIdle(w)
	s.unlockAndRecheck() // which may wake w itself
	return parked && w.sleep()
}

func (s *workerSet) activate(w *Worker) {
	s.active++
	s.takeSeat(w)
}

func (s *workerSet) deactivate(w *Worker) {
	s.active--
	s.leaveSeat(w)
}
