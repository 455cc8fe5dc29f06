package sched

import (
	"runtime"

	"github.com/leeway/leeway/twod"
)

// floodBacklog is as many items as stay in a core's own cache.
const floodBacklog = 1 << 15

// giveWay has a submitter that is outrunning the workers yield its processor.
// The runtime would let it run for 10 ms while a worker waits, and the backlog
// of that time falls out of the cache and is scanned by every collection.
//
// If the workers then take little, they were not short of a processor. The next
// yield is put off until the backlog has doubled, so a submitter is never held
// to the pace of slow items. If no other submitter ran either, one worker yields
// in turn: another may be queued behind it, where this processor does not look.
func (l *level[T]) giveWay(s twod.Sample, c *crew) {
	if s.Takes >= s.Puts/2 || int64(s.Backlog) <= max(floodBacklog, l.patience.Load()) {
		return
	}
	before := l.Totals()
	runtime.Gosched()
	if after := l.Totals(); after.Takes-before.Takes < uint64(s.Backlog/2) {
		l.patience.Store(2 * int64(s.Backlog))
		if after.Puts == before.Puts {
			c.nudge()
		}
	}
}

// nudge has one worker yield, between two items.
func (c *crew) nudge() {
	c.mu.Lock()
	c.nudged = true
	c.release()
}

// takeNudge answers a nudge, if there is one. The lock is held.
func (c *crew) takeNudge() bool {
	if !c.nudged {
		return false
	}
	c.nudged = false
	c.publish()
	return true
}
