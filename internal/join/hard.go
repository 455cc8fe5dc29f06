package join

import "github.com/leeway/leeway/internal/atom"

// Waiting under a hard limit
//
// A task that comes back from a wait then needs a seat, and queued tasks may be unable to start by
// themselves. So a waiter keeps its seat only to help, and always helps in the end: there is no cap
// on helpers, since none can take the pool over its limit.

// shareSeat is a worker's round in the join of e, which waits for state.
func (c *Caller) shareSeat(e *entry, state State) {
	switch j, w := e.join, c.worker; {
	case state != Unstarted:
		c.sleepAsLender(e)
	case w.WakeOnUnpause():
		c.lendSeat()
		j.Mu.Unlock()
		c.signal.Wait(c.done)
		w.CancelWake()
		c.takeSeatBack()
		j.Mu.Lock()
	case w.Suspended():
		c.helpFromBlocking(e)
	default:
		if j.Engine.OverLimit() { // those that wait for a seat go first
			w.Suspend()
			w.Resume()
			c.awaitSeat(j)
		}
		c.help(e)
		c.awaitSeat(j)
	}
}

func (c *Caller) awaitSeat(j *Join) {
	j.Mu.Unlock()
	c.worker.AwaitSeat()
	j.Mu.Lock()
}

// helpFromBlocking is for a caller that had no seat when its wait began. It gets one just to help,
// and needs none to go on.
func (c *Caller) helpFromBlocking(e *entry) {
	w := c.worker
	w.Resume()
	defer w.Suspend()
	for w.AwaitsSeat() {
		if c.woken.Load() || atom.Ended(c.done) {
			return
		}
		e.join.Mu.Unlock()
		c.signal.Wait(c.done)
		e.join.Mu.Lock()
	}
	c.help(e)
}

// releaseWaiter is for a helper whose task begins a wait, while its own waiter needs just any of a
// join's tasks to finish. That waiter goes on to the next, which nobody else may be able to start.
func (c *Caller) releaseWaiter() {
	waiter := c.impatient
	waiter.mu.Lock()
	defer waiter.mu.Unlock()
	if waiter.helper == c.worker && waiter.markWoken() {
		waiter.signal.Send()
	}
}
