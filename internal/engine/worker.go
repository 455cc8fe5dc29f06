package engine

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/pin"
)

// A Worker is a goroutine that runs an engine's items. Unless a method says
// otherwise, only the item that the worker is running may call it.
type Worker struct {
	set       *workerSet
	id        int
	goroutine atomic.Uint64 // a goid.ID
	signal    atom.Signal
	order     atom.Uint32
	launched  bool // it has a goroutine

	// The worker owns these while it runs. Whoever wakes or resumes it writes them under
	// the lock, and a waiter gives its sleeping helper the seat. The nodes are always
	// under the lock.
	woken       bool // and has not yet begun an item
	suspended   bool
	seat        seat
	node        list.Node[*Worker] // in workerSet.idle or workerSet.onUnpause
	inSeatQueue list.Node[*Worker]
	idleSince   time.Duration
	wokenOn     int    // the processor of the submitter that woke it, or noSubmitter
	endedAtWake uint64 // ItemsEnded, when a submitter last woke it
	timeAt      uint64 // see runAndTime

	// Handle is the state that the engine's user keeps for the worker, if any. The engine
	// never changes it, and tells it of every item that unwinds.
	Handle Unwinder
	// Cleanup is for the engine's user. If it is set when an item unwinds, it is
	// cleared and told.
	Cleanup  Unwinder
	deferred []Deferred
	unwound  bool // an item has ended its last goroutine, by a panic or Goexit
	// progress has the phase in its low two bits, and the count of finished items above
	// them, so that one store updates both.
	progress atom.Owned
	thread   pin.Thread
	extraCounts
	helperState
	_ [64]byte
}

// An Unwinder is told that an item has panicked or called Goexit, after Config.OnPanic
// and the item's deferred calls.
type Unwinder interface{ AfterUnwind() }

// A Scope holds nothing. Only its address matters. It is the type of a released field,
// sched.Worker.Scope, so it must keep its name and stay comparable.
type Scope struct{ _ byte }

// Values of Worker.order, which tells a worker that wakes what to do.
const (
	orderSleep = iota // there is nothing to do yet
	orderWork         // take items
	orderHelp         // do a waiter's job
	orderExit
)

// The phases of an active worker. A sweep or a shutdown must know where every item is,
// so it waits until no worker is in the taking phase.
const (
	betweenItems = iota
	taking       // it may hold an item that it has neither begun nor given up
	running      // progressFor relies on this being 2, and the others less
	phaseMask    = 3
)

// ID returns a small number that no other live worker of the engine has.
func (w *Worker) ID() int { return w.id }

// Pinned reports whether the worker is pinned.
func (w *Worker) Pinned() bool { return w.thread.Pinned() }

// pinIsSettled is for generic code, which is compiled in the engine's user. There the
// compiler inlines a method of package pin only through one of this package.
func (w *Worker) pinIsSettled() bool { return w.thread.Settled(w.seat.plan) }

// ConsiderPin pins the worker to its seat, if that is due. Begin calls it, and so
// may an item that is a long series of steps, between two of them.
func (w *Worker) ConsiderPin() { w.thread.Consider(w.seat.plan) }

// Signal returns what the worker sleeps on. Any goroutine may send to it.
func (w *Worker) Signal() atom.Signal {
	if w.signal == nil { // many workers exit without ever sleeping
		w.signal = atom.NewSignal()
	}
	return w.signal
}

// start gives an order to a worker that is new or asleep, and launches or wakes it.
func (w *Worker) start(order uint32) {
	w.order.Store(order)
	if w.launched {
		w.signal.Send()
		return
	}
	w.launched = true
	w.launch()
}

func (w *Worker) launch() { atom.Go(func() { w.set.engine.runWorker(w) }) }

// sleep waits for the next start, and reports false if the worker is to exit.
func (w *Worker) sleep() bool {
	for {
		w.signal.Wait(nil)
		if order := w.order.Load(); order != orderSleep {
			return order != orderExit
		}
	}
}

// progressFor returns the value of progress for a new phase. If the old phase was
// running, the addition carries into the count, and so counts that item as finished.
func (w *Worker) progressFor(phase uint64) uint64 {
	return (w.progress.Load()+running)&^phaseMask | phase
}

// InItem reports whether the worker has taken an item that it has not ended. Any goroutine
// may call it.
func (w *Worker) InItem() bool { return w.progress.Load()&phaseMask != betweenItems }

// ItemsEnded returns a count that is the same throughout an item, and higher in any later one.
func (w *Worker) ItemsEnded() uint64 { return w.progress.Load() / (phaseMask + 1) }

// Taking enters the taking phase, which lasts until Begin or End. A helper calls it
// before it claims a task, so that a shutdown waits to learn whether that task starts.
// The store is fenced, since it must be visible before the worker loads the state word.
func (w *Worker) Taking() { atom.StoreFenced(&w.progress, w.progressFor(taking)) }

// TryBegin is Begin for a worker on the fast path, which has made Begin's checks
// already. It is small enough to inline. Only the function given to New may call it,
// before anything else. If it reports false it has done nothing, and the caller must
// call Begin.
func (w *Worker) TryBegin() bool {
	if !w.seat.fastPath {
		return false
	}
	w.thread.CountRun()
	w.progress.Add(running - taking)
	return true
}

// Begin marks the start of an item's work. It reports false if a deadline has
// passed, and then the item must be dropped.
func (w *Worker) Begin() bool {
	if w.woken {
		w.EndWaking()
	}
	if w.thread.Enabled() {
		w.ConsiderPin()
	}
	if w.set.flags()&deadlineBit != 0 && w.set.Expired() != nil {
		return false
	}
	w.thread.CountRun()
	w.progress.Store(w.progressFor(running))
	return true
}

// End makes the item's deferred calls, and marks the end of its work. An item that just
// returns need not call it. If a deferred call panics or calls Goexit, the rest are
// still made.
func (w *Worker) End() {
	w.runDeferred()
	w.progress.Store(w.progressFor(betweenItems))
}

// A Deferred is a call to make when an item ends.
type Deferred interface{ ItemEnded() }

// Defer has d called when the running item ends, however it does so. The calls are made
// in reverse order, and count as part of the item.
func (w *Worker) Defer(d Deferred) {
	w.deferred = append(w.deferred, d)
	w.seat.fastPath = false // so runFastPath need not look for deferred calls
}

// Deferred returns the calls that the running item has deferred.
func (w *Worker) Deferred() []Deferred { return w.deferred }

func (w *Worker) runDeferred() {
	for len(w.deferred) > 0 {
		w.runLastDeferred()
	}
}

func (w *Worker) runLastDeferred() {
	last := len(w.deferred) - 1
	d := w.deferred[last]
	w.deferred[last], w.deferred = nil, w.deferred[:last]
	d.ItemEnded()
}

// awaitTakers waits until every other worker has been seen outside the taking phase. The
// caller must hold no lock that a worker needs in order to leave that phase.
func (s *workerSet) awaitTakers() {
	self := s.Current()
	for _, w := range s.workerList().workers {
		atom.SpinUntil(func() bool { return w == self || w.progress.Load()&phaseMask != taking })
	}
}
