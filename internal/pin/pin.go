// Package pin decides when one worker's thread is pinned to its seat's CPUs, and pins it.
//
// A locked thread wakes slowly, so a worker unpins before it sleeps. The time from its
// first item until then is a busy period. A worker pins at the start of a busy period,
// unless its last one was short; then it pins once this one has become long.
//
// The invariant: a thread is pinned only inside a busy period, and that changes only in
// [Thread.Consider] and [Thread.EndBusyPeriod]. A worker calls those between items.
// Pinning locks the goroutine to its thread, and the runtime ends the process if an
// iter.Pull iterator is advanced under another thread lock than it was made under.
package pin

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
)

// A Mode says which of a seat's CPUs a thread is pinned to.
type Mode int

// The modes.
const (
	Off  Mode = iota // it is never pinned
	Node             // all those of the seat's NUMA node
	Core             // the seat's own
)

const (
	// longBusyPeriod is several times what pinning and unpinning cost.
	longBusyPeriod = 50 * time.Microsecond
	// retryAfter is the wait after a refusal, within one busy period.
	retryAfter = 10 * time.Millisecond
)

// A Thread follows a worker through one busy period at a time. Only that worker may call
// its methods, apart from Stats. The zero value is in mode [Off].
type Thread struct {
	mode Mode
	pin  *numa.Pinned // nil unless it is pinned
	at   *plan.Seat   // where it is pinned

	busy          bool
	wasShort      bool          // the last busy period
	since         time.Duration // when this one began, or a little earlier
	ended         time.Duration // when the last one did
	backToBack    bool          // the last two ended within longBusyPeriod, so ended can stand for since
	due           time.Duration // when to pin
	unpinnedItems int           // the items that have started unpinned in it
	stuck         bool

	pinned         atomic.Bool // pin != nil, for Stats
	runs, failures atom.Owned
}

// Reset readies t for a new worker. It keeps the counts.
func (t *Thread) Reset(mode Mode) { t.mode, t.wasShort, t.backToBack = mode, false, false }

// Enabled reports whether the mode is other than [Off].
func (t *Thread) Enabled() bool { return t.mode != Off }

// Pinned reports whether the thread is pinned.
func (t *Thread) Pinned() bool { return t.pin != nil }

// Settled reports whether the thread is where its mode and a seat want it, so that
// Consider would do nothing.
func (t *Thread) Settled(at *plan.Seat) bool { return t.mode == Off || t.pin != nil && t.at == at }

// Stuck reports whether unpinning failed to restore the thread's CPUs. The goroutine must
// then exit, which ends the thread.
func (t *Thread) Stuck() bool { return t.stuck }

// Replaced records that the worker is on a new goroutine, and so is not stuck.
func (t *Thread) Replaced() { t.stuck = false }

// Consider begins a busy period if there is none, and pins the thread to a seat if that
// is due.
func (t *Thread) Consider(at *plan.Seat) {
	switch {
	case t.Settled(at):
		return
	case t.pin != nil:
		t.unpin()
	case !t.busy:
		t.busy, t.since, t.unpinnedItems = true, t.ended, 0
		if !t.backToBack {
			t.since = clock.Now()
		}
		t.due = t.since
		if t.wasShort {
			t.due += longBusyPeriod
			return
		}
	default:
		t.unpinnedItems++
		if t.unpinnedItems > 8 && t.unpinnedItems%16 != 0 || clock.Now() < t.due { // short items read the clock rarely
			return
		}
	}
	if !t.stuck {
		t.pinTo(at)
	}
}

// EndBusyPeriod unpins the thread. If there was a busy period it reports true, and the
// reading of [clock.Now] at which that ended.
func (t *Thread) EndBusyPeriod() (ended time.Duration, wasBusy bool) {
	if !t.busy {
		return 0, false
	}
	now := clock.Now()
	t.busy, t.wasShort, t.backToBack, t.ended = false, now-t.since < longBusyPeriod, now-t.ended < longBusyPeriod, now
	if t.pin != nil {
		t.unpin()
	}
	return now, true
}

func (t *Thread) pinTo(at *plan.Seat) {
	if !takeQuota() {
		return
	}
	cpus := at.Node.CPUs
	if t.mode == Core {
		cpus = []int{at.CPU}
	}
	start := clock.Now()
	pin, err := numa.Pin(cpus)
	t.since += clock.Now() - start // or pinning would make every busy period long
	if err != nil {
		returnQuota()
		t.due = start + retryAfter
		t.failures.Add(1)
		return
	}
	t.pin, t.at = pin, at
	t.pinned.Store(true)
}

func (t *Thread) unpin() {
	if err := t.pin.Unpin(); err != nil {
		t.stuck = true
		t.failures.Add(1)
	}
	t.pin = nil
	t.pinned.Store(false)
	returnQuota()
}

// CountRun counts an item that is starting, if the thread is pinned.
func (t *Thread) CountRun() {
	if t.pin != nil {
		t.runs.Add(1)
	}
}

// Stats returns whether the thread is pinned, how many items have started pinned, and how
// often the system has refused to pin or unpin it. Any goroutine may call it.
func (t *Thread) Stats() (pinned bool, runs, failures uint64) {
	return t.pinned.Load(), t.runs.Load(), t.failures.Load()
}
