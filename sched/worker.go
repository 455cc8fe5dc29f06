package sched

import (
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/plan"
)

// A Worker is a goroutine that runs a scheduler's items. Unless a method says
// otherwise, only the item that the worker is running may call it.
type Worker struct {
	crew   *crew
	id     int
	signal atom.Signal
	hired  *Worker // the one before this on the roster

	// Others write these, under the crew's lock, only while the worker is
	// parked or suspended.
	seat       *plan.Seat
	seatNumber int
	epoch      uint32 // of the plan that the seat is in, or noEpoch
	token      bool
	launched   bool
	dismissed  bool
	suspended  bool
	errand     *errand

	// ticks advances before and after each item, so it is odd during one.
	ticks atom.Owned
	pin   pinState
	_     [128]byte
}

// ID returns a small number that no other live worker of the scheduler has.
func (w *Worker) ID() int { return w.id }

// Seat returns the place that the worker holds or last held, from zero up to
// the number of workers. A place passes from one worker to another.
func (w *Worker) Seat() int { return w.seatNumber }

// A roster keeps every Worker that a crew has made, and reuses those whose
// goroutines have exited. So Stats can add up their counts without a lock.
type roster struct {
	lastHired atomic.Pointer[Worker]
	exited    []*Worker
	alive     int
}

// hire returns a worker with no goroutine. The lock is held.
func (c *crew) hire() (w *Worker) {
	if n := len(c.exited) - 1; n >= 0 {
		w, c.exited = c.exited[n], c.exited[:n]
	} else {
		w = &Worker{crew: c, id: c.alive, signal: atom.NewSignal(), hired: c.lastHired.Load()}
		c.lastHired.Store(w)
	}
	c.alive++
	w.launched, w.seat, w.seatNumber = false, &c.plan.Seats[0], 0
	return w
}

// exit is the last thing that a worker's goroutine does.
func (c *crew) exit(w *Worker) {
	c.mu.Lock()
	c.alive--
	c.exited = append(c.exited, w)
	c.settle()
	c.mu.Unlock()
}
