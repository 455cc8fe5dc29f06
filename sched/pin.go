package sched

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/numa"
)

const (
	// pinAfter is how long a worker is busy before it pins: several times what
	// pinning and unpinning cost.
	pinAfter = 50 * time.Microsecond
	// pinnedSeats keeps pinned workers, which each hold a thread, well below
	// the runtime's limit on threads.
	pinnedSeats = 4096
)

var processStart = time.Now()

// now reads the monotonic clock alone, which is half the cost of time.Now.
func now() time.Duration { return time.Since(processStart) }

// pinState follows a worker through one busy spell at a time.
type pinState struct {
	mode  Pinning // never PinAuto
	held  *numa.Pinned
	since time.Duration // when the spell began; zero between spells
	items int           // in this spell, while unpinned
	long  bool          // the last spell was long, so this one pins at once
	// refused means that the kernel would not pin the worker to this CPU's seat.
	refused    bool
	refusedCPU int
	// tainted means that the thread's mask could not be restored. The goroutine
	// must exit, which ends the thread.
	tainted bool

	ticksAtPin     uint64
	pinned         atomic.Bool
	runs, failures atom.Owned
}

// pending reports whether the worker may yet pin in this spell.
func (p *pinState) pending() bool { return p.mode != PinOff && p.held == nil }

// considerPin is called before each item that an unpinned worker runs.
func (w *Worker) considerPin() {
	p := &w.pin
	if p.items++; p.since == 0 {
		p.since, p.items = now()+1, 0
		if !p.long {
			return
		}
	} else if p.items > 8 && p.items%16 != 0 || now()-p.since < pinAfter { // spare short items the clock
		return
	}
	if w.seatNumber >= pinnedSeats || p.tainted || p.refused && p.refusedCPU == w.seat.CPU {
		return
	}
	cpus := w.seat.Node.CPUs
	if p.mode == PinCore {
		cpus = []int{w.seat.CPU}
	}
	start := now()
	held, err := numa.Pin(cpus)
	p.since += now() - start // or pinning would make every spell long
	if err != nil {
		p.refused, p.refusedCPU = true, w.seat.CPU
		p.failures.Add(1)
		return
	}
	p.held, p.ticksAtPin = held, w.ticks.Load()
	p.pinned.Store(true)
}

// unpin ends a busy spell. A worker calls it before it blocks or changes seat.
func (w *Worker) unpin() {
	p := &w.pin
	if p.since == 0 {
		return
	}
	p.long, p.since = now()-p.since >= pinAfter, 0
	if p.held == nil {
		return
	}
	p.runs.Add((w.ticks.Load() + 1 - p.ticksAtPin) / 2)
	if err := p.held.Unpin(); err != nil {
		p.tainted = true
		p.failures.Add(1)
	}
	p.held = nil
	p.pinned.Store(false)
}
