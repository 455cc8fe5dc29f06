package engine

import (
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/list"
)

// followEvery is how often an engine that follows GOMAXPROCS looks at it, while
// items wait for a seat. Otherwise it looks whenever it wakes a worker.
const followEvery = time.Second

// An idleList holds the parked workers, and the one timer that retires them. The lock
// guards it.
type idleList struct {
	idle      list.List[*Worker] // in the order in which they parked
	idleCount int
	surplus   int // how many workers must retire instead of parking, after a resize or an abandoned helper
	timer     atom.Timer
	timers    uint64 // numbers the timers, so that one which fires after being replaced does nothing
}

// addIdle puts w on the idle list. It reports false if w is to exit instead.
func (s *workerSet) addIdle(w *Worker) bool {
	// Under RetireOnWait, the last worker need not park if somebody waits: coming to rest
	// would retire it.
	if s.surplus > 0 || s.hasEnoughIdle() || s.closing || s.cfg.RetireOnWait && s.active == 0 && !s.restWaiters.Empty() {
		s.surplus = max(s.surplus-1, 0)
		s.retiring++
		s.retire(w.helper)
		return false
	}
	w.Signal()
	w.order.Store(orderSleep)
	s.idle.PushBack(&w.node, w)
	s.idleCount++
	return true
}

// hasEnoughIdle reports whether one more idle worker would be too many. Lending seats may start
// any number of workers, so with no timer to retire them, only one for each seat may stay.
func (s *workerSet) hasEnoughIdle() bool {
	return s.cfg.IdleTimeout == 0 || s.cfg.IdleTimeout < 0 && s.idleCount >= s.limit
}

func (s *workerSet) retireOldest() {
	s.retire(s.idle.PopFront())
	s.idleCount--
}

// retireSurplus retires the workers that a lower limit has left over: idle ones now, and
// active ones as they park.
func (s *workerSet) retireSurplus() {
	s.surplus = max(s.active+s.idleCount-s.limit, 0)
	for ; s.surplus > 0 && s.idleCount > 0; s.surplus-- {
		s.retireOldest()
	}
}

// retireAll leaves a set that is at rest with no goroutine and no timer.
func (s *workerSet) retireAll() {
	for s.idleCount > 0 {
		s.retireOldest()
	}
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
		s.timers++
	}
}

// armIdleTimer starts the timer if a worker will have to retire.
func (s *workerSet) armIdleTimer() {
	if s.timer == nil && s.idleCount > 0 && s.cfg.IdleTimeout > 0 {
		since := s.idle.Front().idleSince
		s.armTimer(s.cfg.IdleTimeout-max(clock.Now()-since, 0), since)
	}
}

// needsFollowTimer reports whether the next submitter must start the timer. While every
// seat is taken no worker is woken, so only the timer would notice a rise of GOMAXPROCS.
func (s *workerSet) needsFollowTimer() bool {
	return s.cfg.FollowGOMAXPROCS && s.active >= s.limit && s.timer == nil && s.followsProcs.Load()
}

// armTimer makes a new timer each time, since one belongs to the synctest bubble
// that made it. Workers that had parked by parkedBy are due when it fires.
func (s *workerSet) armTimer(delay, parkedBy time.Duration) {
	s.timers++
	mine := s.timers
	s.timer = atom.AfterDelay(delay, func() { s.onTimer(mine, parkedBy) })
}

func (s *workerSet) onTimer(number uint64, parkedBy time.Duration) {
	s.engine.followGOMAXPROCS()
	s.mu.Lock()
	if number == s.timers {
		s.timer = nil
		parkedBy = max(parkedBy, clock.Now()-s.cfg.IdleTimeout)
		for s.idleCount > 0 && s.idle.Front().idleSince <= parkedBy {
			s.retireOldest()
		}
	}
	s.unlockAndRecheck()
}
