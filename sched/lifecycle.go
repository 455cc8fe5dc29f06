package sched

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
)

// lifecycle is a crew's way from open to stopped, and those who wait on it. The
// crew's lock guards it.
type lifecycle struct {
	closing bool // submits are refused
	batches int  // being put; the ready-queue is sealed after the last
	sealed  bool // no put can succeed
	stopped bool // sealed and drained; workers exit

	forSeal []*waiter // until sealed
	forRest []*waiter // until nothing is queued or running
	forExit []*waiter // until stopped, with no worker left

	spareWaiter atomic.Pointer[waiter] // so that Wait allocates nothing; needs no lock
}

type waiter struct {
	signal atom.Signal
	err    error
}

// settle releases the waiters whose time has come, and reports whether it has
// found nothing queued. The lock is held.
func (c *crew) settle() (empty bool) {
	if c.sealed {
		releaseAll(&c.forSeal)
	}
	// With no worker active nothing can be taken, so an empty ready-queue
	// means that everything put so far has finished.
	if c.active == 0 && c.away == 0 && c.held.Load() == 0 &&
		(len(c.forRest) > 0 || c.sealed && !c.stopped) && !c.hasWork() {
		empty = true
		releaseAll(&c.forRest)
		if c.sealed {
			c.stop()
		}
	}
	if c.stopped && c.alive == 0 {
		releaseAll(&c.forExit)
	}
	return empty
}

func (c *crew) stop() {
	c.stopped = true
	c.publish()
	for _, w := range c.idle {
		w.dismissed = true
		w.signal.Send()
	}
	c.idle = nil
}

func releaseAll(list *[]*waiter) {
	if len(*list) == 0 {
		return
	}
	for _, w := range *list {
		w.signal.Send()
	}
	clear(*list)
	*list = (*list)[:0]
}

// await joins a list, and blocks until settle releases it or ctx ends.
func (c *crew) await(ctx context.Context, list *[]*waiter) error {
	w := c.spareWaiter.Swap(nil)
	if w == nil {
		w = &waiter{signal: atom.NewSignal()}
	}
	c.mu.Lock()
	*list = append(*list, w)
	c.settle()
	c.mu.Unlock()
	if ctx.Done() == nil {
		w.signal.Wait()
		c.spareWaiter.Store(w)
		return nil
	}
	c.waitOr(ctx, w.signal, func() {
		if i := slices.Index(*list, w); i >= 0 {
			*list, w.err = slices.Delete(*list, i, i+1), ctx.Err()
			w.signal.Send()
		}
	})
	return w.err
}

// waitOr waits for a signal. If ctx ends it calls giveUp under the lock, which
// must send the signal unless that has been done.
func (c *crew) waitOr(ctx context.Context, signal atom.Signal, giveUp func()) {
	if ctx.Done() != nil {
		defer atom.AfterFunc(ctx, func() {
			c.mu.Lock()
			giveUp()
			c.release()
		})()
	}
	signal.Wait()
}
