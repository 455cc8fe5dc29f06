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
// next worker if items remain. The state word says whether a worker is needed.
//
// On a busy machine a woken worker may wait many milliseconds for a processor. If another
// parks meanwhile, that one has just had a processor. So it ends the first one's turn, and
// the next submit wakes it instead of waiting.
//
// The danger is an item that arrives just as a worker becomes needed. The two
// sides take the same steps in opposite order:
//
//	A submitter:                  Whoever makes a worker needed:
//	1. puts the item              1. changes the state
//	2. loads the state            2. looks for an item (the recheck)
//	3. if needed, wakes a worker  3. if there is one, wakes a worker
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
	state        atom.Uint64 // see state.go
	followsProcs atomic.Bool // the limit follows GOMAXPROCS
	advice       kickAdvice
	afterWaking  atom.Pointer[func()]
	deadlines    atom.Pointer[deadline]
	engine       anyEngine
	cfg          Config // as at the start

	mu            setLock
	published     uint64       // the lock's part of state
	mode          uint32       // its flags that do not depend on seats
	epoch         uint32       // the bits of state from epochUnit up
	limit         int          // the number of seats
	active        int          // workers, which may be more than limit
	suspended     int          // workers
	offSeat       atomic.Int32 // those of them that are in Blocking, and running their own code
	lenders       int          // suspended workers, less those that Excuse has left out
	withheld      int          // seats in which no item may be taken; see suspend.go
	reservations  int          // unfinished work that no active worker stands for; see Reserve
	paused        bool
	sweeping      bool
	quiet         uint32             // watchPutsBit and quietBit
	flooded       bool               // a submitter should yield
	yieldDue      bool               // a worker should yield
	setAsideCount atomic.Int32       // len(Engine.setAside), for readers without the lock
	onUnpause     list.List[*Worker] // see WakeOnUnpause
	excused       list.List[func()]  // see Excuse
	blocking      atom.Int32         // items that have a spare; see TakeSpare
	staleReported atom.Int64         // since the last sweep; some of those items may have left the queue
	idleList
	seats
	registry
	lifecycle
}

// takeLimit is how many workers may be active for any of them to take an item.
func (s *workerSet) takeLimit() int { return s.limit - s.withheld }

func (s *workerSet) hasFreeSeat() bool { return s.active < s.takeLimit() && !s.paused && !s.stopped }

// mustPark reports whether an active worker must start no item.
func (s *workerSet) mustPark() bool { return s.paused || s.active > s.takeLimit() }

// unlockAndRecheck publishes a change that was made under the lock, unlocks, and wakes a
// worker if one is now needed and an item is queued. It also releases the callers of
// Wait if the engine has come to rest.
func (s *workerSet) unlockAndRecheck() {
	s.publishState()
	s.unlockPublished()
}

func (s *workerSet) unlockPublished() {
	empty := s.settleIfAtRest() // if it finds the queue empty, that is the recheck
	s.armIdleTimer()
	if !s.excused.Empty() {
		s.tellIfAllWait()
	}
	s.mu.Unlock()
	if !empty {
		s.recheck()
	}
}

// recheck wakes a worker if one is needed and an item is queued, and reports whether it has.
func (s *workerSet) recheck() (woke bool) {
	return s.mustWake() && (s.setAsideCount.Load() > 0 || s.engine.hasWork()) && s.wake(noSubmitter)
}

// Notify wakes a worker if one is needed. It must be called after every put, and
// never yields.
func (s *workerSet) Notify() {
	if s.mustWake() {
		s.wakeForPut()
	}
}

// wake makes a worker active if one is still needed, and reports whether it has. It wakes an
// idle one, or else starts a new one. submitterOn is for [kickAdvice].
func (s *workerSet) wake(submitterOn int) (woke bool) {
	if s.followsProcs.Load() {
		s.engine.followGOMAXPROCS()
	}
	if s.flags()&watchPutsBit != 0 { // the quiet must end before the put returns
		s.mu.Lock()
	} else if !s.mu.lockOrDelegate() {
		return false
	}
	if s.quiet != 0 {
		s.setQuiet(0)
	}
	if !s.hasFreeSeat() || s.AnyWaking() {
		if s.needsFollowTimer() {
			s.armTimer(followEvery, math.MinInt64)
		}
		s.publishState()
		s.mu.Unlock()
		return false
	}
	if s.cfg.RetireOnWait && s.active == 0 && s.setAsideCount.Load() == 0 && !s.engine.hasWork() {
		s.mu.Unlock() // the item is gone, and a worker that started now could outlive Wait
		return false
	}
	var w *Worker
	if s.idle.Empty() {
		w = s.register()
	} else {
		w = s.idle.PopBack() // the last to park, whose cache is warmest
		s.idleCount--
	}
	s.activate(w)
	w.woken, w.wokenOn = true, submitterOn
	s.state.Add(s.seatChange() + freeSeatUnit - noneWakingBit)
	w.start(orderWork) // at once, since no other worker is woken until w has begun an item or parked
	s.mu.Unlock()
	return true
}

// Waking reports whether w has been woken and has not yet begun an item.
func (w *Worker) Waking() bool { return w.woken }

// EndWaking is for a waking worker that has found an item. It wakes the next worker if
// more are queued.
func (w *Worker) EndWaking() {
	w.set.advice.learn(w)
	w.set.endWaking(w, 0)
	if w.set.recheck() {
		kick()
	}
}

// WakeNext is for a worker that is about to queue an item, and then stay busy. It ends its own
// waking, and wakes the next worker at once, since that takes longer to arrive than the item does.
func (w *Worker) WakeNext() {
	s := w.set
	if w.woken {
		s.endWaking(w, 0)
	}
	if s.mustWake() && s.wake(noSubmitter) {
		kick()
	}
}

// park makes an active worker idle, and it must then sleep. It returns false if the worker is
// to exit instead.
func (s *workerSet) park(w *Worker) bool {
	w.reportStale()
	s.mu.Lock()
	s.deactivate(w)
	s.endWaking(w, s.seatChange())
	parked := s.addIdle(w)
	s.unlockPublished() // which may wake w itself
	return parked
}
