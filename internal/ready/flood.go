package ready

import (
	"runtime"
	"sync/atomic"

	"github.com/leeway/leeway/twod"
)

// floodBacklog is as many items as stay in a core's own cache.
const floodBacklog = 1 << 15

// A flood is a submitter that is outrunning the workers, and should yield its
// processor. The runtime would let it run for 10 ms while a worker waits, and the
// backlog of that time falls out of the cache and is scanned by every collection.
//
// A put only records that a yield is due, since some submitters must never yield.
type flood struct {
	// due is the backlog that called for a yield which has yet to be made, or zero.
	due atomic.Int64
	// yieldAbove is the backlog below which yielding is known not to help.
	yieldAbove atomic.Int64
}

// observe records whether a sample calls for a yield. It reports true if one is due now,
// and was not before.
func (f *flood) observe(s twod.Sample) bool {
	backlog := int64(s.Backlog)
	return s.Takes < s.Puts/2 && backlog > max(floodBacklog, f.yieldAbove.Load()) && f.due.Swap(backlog) == 0
}

// yield yields the caller's processor, if that is due. totals returns the level's work so
// far.
//
// If the workers take few items meanwhile, they were not short of a processor. The next
// yield is then put off until the backlog has doubled, so a submitter is never held to
// the pace of slow items. If no other submitter ran either, one worker should yield: a
// second worker may be in the run queue of the first one's processor, which this yield
// does not reach.
func (f *flood) yield(totals func() twod.Sample) (workerShouldYield bool) {
	backlog := f.due.Swap(0)
	if backlog == 0 {
		return false
	}
	before := totals()
	runtime.Gosched()
	after := totals()
	if after.Takes-before.Takes >= uint64(backlog/2) {
		return false
	}
	f.yieldAbove.Store(2 * backlog)
	return after.Puts == before.Puts
}

// end forgets a flood whose backlog has gone.
func (f *flood) end() {
	if f.due.Load() != 0 {
		f.due.Store(0)
	}
	if f.yieldAbove.Load() != 0 {
		f.yieldAbove.Store(0)
	}
}
