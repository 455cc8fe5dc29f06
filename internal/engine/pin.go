package engine

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
)

// Pinning
//
// A worker pins and unpins only between items. Pinning locks the goroutine to its
// thread, and the runtime ends the process if an iter.Pull iterator is advanced
// under another thread lock than it was made under.
//
// A locked thread wakes slowly, so a worker unpins before it sleeps. The time from
// its first item until then is a spell. A worker pins at the start of a spell,
// unless its last one was short; then it pins once this one has become long.

const (
	// longSpell is several times what pinning and unpinning cost.
	longSpell = 50 * time.Microsecond
	// retryPinAfter is the wait after a refusal, within one spell.
	retryPinAfter = 10 * time.Millisecond
	// threadsPerCPU caps the locked threads of the whole process. Workers beyond
	// that are mostly asleep, and would use up the runtime's threads.
	threadsPerCPU = 4
)

var lockedThreads atomic.Int32

// pinState follows a worker through one spell at a time.
type pinState struct {
	mode Pinning // never PinAuto
	held *numa.Pinned
	at   *plan.Seat // where held is

	inSpell  bool
	wasShort bool          // the last spell
	since    time.Duration // when this one began, or a little earlier
	ended    time.Duration // when the last one did
	rapid    bool          // the last two ended within longSpell, so ended can stand for since
	due      time.Duration // when to pin
	putOff   int           // the items that have started unpinned in it
	// tainted means that the thread's mask could not be restored. The goroutine
	// must exit, which ends the thread.
	tainted bool

	pinned         atomic.Bool
	runs, failures atom.Owned
}

// Pinned reports whether the worker is pinned.
func (w *Worker) Pinned() bool { return w.pin.held != nil }

// pinIsSettled reports whether the worker is where its mode and its seat want it.
func (w *Worker) pinIsSettled() bool {
	return w.pin.mode == PinOff || w.Pinned() && w.pin.at == w.seat.plan
}

// ConsiderPin pins the worker to its seat, if that is due. Begin calls it, and so
// may an item that is a long series of steps, between two of them.
func (w *Worker) ConsiderPin() {
	p := &w.pin
	switch {
	case w.pinIsSettled():
		return
	case p.held != nil:
		p.release()
	case !p.inSpell:
		if p.inSpell, p.since, p.putOff = true, p.ended, 0; !p.rapid {
			p.since = now()
		}
		if p.due = p.since; p.wasShort {
			p.due += longSpell
			return
		}
	default:
		if p.putOff++; p.putOff > 8 && p.putOff%16 != 0 || now() < p.due { // spare short items the clock
			return
		}
	}
	if !p.tainted {
		p.acquire(w.seat.plan)
	}
}

func (p *pinState) acquire(at *plan.Seat) {
	for {
		n := lockedThreads.Load()
		if int(n) >= threadsPerCPU*runtime.NumCPU() {
			return
		}
		if lockedThreads.CompareAndSwap(n, n+1) {
			break
		}
	}
	cpus := at.Node.CPUs
	if p.mode == PinCore {
		cpus = []int{at.CPU}
	}
	start := now()
	held, err := numa.Pin(cpus)
	p.since += now() - start // or pinning would make every spell long
	if err != nil {
		lockedThreads.Add(-1)
		p.due = start + retryPinAfter
		p.failures.Add(1)
		return
	}
	p.held, p.at = held, at
	p.pinned.Store(true)
}

func (p *pinState) release() {
	if err := p.held.Unpin(); err != nil {
		p.tainted = true
		p.failures.Add(1)
	}
	p.held = nil
	p.pinned.Store(false)
	lockedThreads.Add(-1)
}

// unpin ends a spell, and reports whether there was one.
func (w *Worker) unpin() (inSpell bool) {
	p := &w.pin
	if inSpell = p.inSpell; inSpell {
		t := now()
		p.inSpell, p.wasShort, p.rapid, p.ended = false, t-p.since < longSpell, t-p.ended < longSpell, t
		if p.held != nil {
			p.release()
		}
	}
	return inSpell
}
