package sched

import (
	"runtime"

	"github.com/leeway/leeway/twod"
)

// floodBacklog is as many items as stay in a core's own cache.
const floodBacklog = 1 << 13

// giveWay has a submitter that is outrunning the workers yield its processor.
// The runtime would let it run for 10 ms while a worker waits, and the backlog
// of that time falls out of the cache and is scanned by every collection.
//
// If the workers then take little, they were not short of a processor. The next
// yield is put off until the backlog has doubled, so a submitter is never held
// to the pace of slow items.
func (l *level[T]) giveWay(s twod.Sample) {
	if s.Takes >= s.Puts/2 || int64(s.Backlog) <= max(floodBacklog, l.patience.Load()) {
		return
	}
	before := l.Totals().Takes
	runtime.Gosched()
	if l.Totals().Takes-before < uint64(s.Backlog/2) {
		l.patience.Store(2 * int64(s.Backlog))
	}
}
