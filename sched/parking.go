package sched

import (
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
)

// Parking
//
// A worker is active while it looks for items or runs one, and parks as soon as
// it finds none. It does not spin: in Go a spinning worker holds up the
// goroutine that its last item woke.
//
// One more worker is wanted when fewer than the limit are active, the crew is
// not paused, and none is already waking. The waking worker holds a token, so a
// burst of submits costs one wake-up; when it has its item it gives the token
// up, and wakes the next worker if items remain.
//
// The danger is an item that arrives just as a worker becomes wanted. The two
// sides take the same steps in opposite order:
//
//	A submitter:                  Whoever makes a worker wanted:
//	1. puts the item              1. publishes wanted
//	2. loads wanted               2. looks for an item (recheck)
//	3. if set, wakes a worker     3. if there is one, wakes a worker
//
// These accesses are sequentially consistent, and the ready-queue is empty when
// it says so, so at least one side sees the other's first step. If wake then
// finds that no worker is wanted after all, a later change will make one wanted
// again and be followed by its own recheck; until then every place is in use or
// the crew is paused. So no item waits beside a free place.
//
// The rule for all code that locks the crew is therefore: leave through
// release, which publishes and rechecks, unless the change cannot make a worker
// wanted.

// Bits of crew.state.
const (
	wanted  = 1 << iota // a submitter must call wake
	heed                // a worker must consult the crew before its next item
	closing             // submits are refused
	// The rest counts seating plans, so that a new one is heeded too.
	epochStep

	// A worker whose epoch is these bits of state has no need to consult.
	forWorkers = ^uint32(wanted | closing)
)

// A crew is a scheduler's workers, and the lock over their comings and goings.
// Submitting to a busy crew, and running items, only load state.
type crew struct {
	state atom.Uint32
	_     [128]byte

	hasWork func() bool   // reports whether an item is queued
	launch  func(*Worker) // runs a worker on a new goroutine

	mu     atom.Mutex
	limit  int
	active int
	away   int          // workers that are in an item but have lent their place, and callers of Drain
	held   atomic.Int32 // items that wait outside the ready-queue; Stats reads it unlocked
	waking bool
	paused bool
	nudged bool      // see giveWay
	idle   []*Worker // the last to park is the first to wake, while its cache is warm
	seating
	roster
	lifecycle
}

func (c *crew) wants() bool { return c.active < c.limit && !c.waking && !c.paused && !c.stopped }

// barred reports whether an active worker must stand down, and start no item.
func (c *crew) barred() bool { return c.paused || c.active > c.limit }

// publish brings state up to date. The lock is held.
func (c *crew) publish() {
	state := c.epoch
	if c.wants() {
		state |= wanted
	}
	if c.barred() || c.held.Load() > 0 || c.nudged {
		state |= heed
	}
	if c.closing {
		state |= closing
	}
	if c.state.Load() != state {
		c.state.Store(state)
	}
}

// release unlocks the crew after any change.
func (c *crew) release() {
	c.publish()
	checked := c.settle() // which follows publish, so may stand for the recheck
	held := c.held.Load() > 0
	c.mu.Unlock()
	if !checked && c.state.Load()&wanted != 0 && (held || c.hasWork()) { // the recheck
		c.wake()
	}
}

// notify follows every put.
func (c *crew) notify() {
	if c.state.Load()&wanted != 0 {
		c.wake()
	}
}

// wake makes a worker active, if one is wanted.
func (c *crew) wake() {
	c.mu.Lock()
	if !c.wants() {
		c.mu.Unlock()
		return
	}
	w := c.enlist()
	w.token, c.waking = true, true
	c.publish()
	c.start(w) // under the lock: until w starts, its token stops every other wake-up
	c.mu.Unlock()
}

// found gives up the token of a worker that has taken its first item.
func (c *crew) found(w *Worker) {
	c.mu.Lock()
	w.token, c.waking = false, false
	c.release()
}

// park blocks an active worker until it is active again. It returns false if
// the worker is to exit instead.
func (c *crew) park(w *Worker) bool {
	c.mu.Lock()
	if w.token {
		w.token, c.waking = false, false
	}
	c.deactivate(w)
	c.endErrand(w)
	keep := len(c.idle) < c.limit+standIns
	if keep {
		c.idle = append(c.idle, w)
	}
	c.release() // which may wake w itself
	if keep {
		w.signal.Wait()
	}
	return keep && !w.dismissed
}

// enlist activates an idle worker, or a new one. The caller must start it.
func (c *crew) enlist() (w *Worker) {
	if n := len(c.idle) - 1; n >= 0 {
		w, c.idle = c.idle[n], c.idle[:n]
	} else {
		w = c.hire()
	}
	c.activate(w)
	return w
}

func (c *crew) start(w *Worker) {
	if w.launched {
		w.signal.Send()
		return
	}
	w.launched = true
	c.launch(w)
}

func (c *crew) activate(w *Worker) {
	c.active++
	c.seat(w)
}

func (c *crew) deactivate(w *Worker) {
	c.active--
	c.unseat(w)
}
