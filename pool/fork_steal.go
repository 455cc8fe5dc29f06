package pool

import (
	"math"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
)

// Stealing
//
// Each goroutine of a recursion owns a Fork, which is a stack of the halves that it
// has yet to call. The owner pushes and pops at the top. While any half is pending
// it has one offer on the ready-queue. The worker that takes the offer is a thief:
// it steals the oldest half, queues the offer again, and calls the half with a Fork
// of its own. An owner that pops a stolen half waits for it as for a future.
//
// Thieves hold the fork's lock. The owner stores top, loads limit, and takes the
// lock only for an index below that. It has no fence between the two, as one would
// cost more than the rest of the fork. So a thief trusts top only for an index below
// a limit that the owner is known to have seen. That is at least the oldest few
// halves, since each thief raises limit, and so has the owner set a new one at its
// next step. If thieves use those up while the owner is in one long call, the next
// pays for a barrier, after which the owner is known to see the raised limit.
//
// A barrier stops the world, so an owner goes without the lock only while its forks
// are so frequent that it matters.

const (
	// lockedHalves is how many of the oldest pending halves are always under the lock.
	lockedHalves = 3
	noLimit      = math.MaxUint64
	// An owner stops locking every step once trialSteps of them have taken less
	// than trialTime.
	trialSteps = 64
	trialTime  = 50 * time.Microsecond
	minArgs    = 16
)

// sharing is the part of a Fork that its lock guards, as it does stores to limit.
type sharing[A, R any] struct {
	mu      atom.Mutex
	stolen  []stolenHalf[A, R] // for the first of args
	seen    uint64             // a limit that the owner is known to obey
	steps   int                // left in the trial; 0 once it has ended
	since   time.Time          // when the trial began
	offer   *offer
	offered bool // offer is queued, or a thief has it
	closed  bool
}

type stolenHalf[A, R any] struct {
	thief  *Fork[A, R] // nil once the call has ended
	result R
	wait   *join // set if the owner has had to wait
}

// An offer is a fork's item. It is apart from the fork, which a stale item must not
// keep alive.
type offer struct {
	claimed atom.Bool
	from    victim
}

type victim interface{ steal(*engine.Worker) }

// claim returns nil if another has claimed the offer: a thief, or its owner.
func (o *offer) claim() (from victim) {
	if o.claimed.CompareAndSwap(false, true) {
		from, o.from = o.from, nil
	}
	return from
}

func (f *Fork[A, R]) head() uint64 { return uint64(len(f.stolen)) }

// lockAll begins a trial. The owner must be sure to see the new limit.
func (f *Fork[A, R]) lockAll() {
	f.limit.Store(noLimit)
	f.seen, f.steps = noLimit, trialSteps
}

// interrupt sends the owner, and all who have stolen from it, to the lock.
func (f *Fork[A, R]) interrupt() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.limit.Store(noLimit)
	for i := range f.stolen {
		if thief := f.stolen[i].thief; thief != nil {
			thief.interrupt()
		}
	}
}

func (f *Fork[A, R]) grow(n uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		panic("leeway: a Fork was used after the call that it was given to had returned")
	}
	args := make([]A, max(n, 2*uint64(len(f.args)), minArgs))
	copy(args, f.args)
	f.args = args
}

// afterPush follows a push below the limit.
func (f *Fork[A, R]) afterPush() {
	f.unwindIfFailed()
	f.mu.Lock()
	f.setLimit()
	f.unlockAndOffer(!f.offered && f.head() < f.top.Load())
}

// afterPop follows a pop of index i below the limit. If that half was stolen, it
// waits for its result.
func (f *Fork[A, R]) afterPop(i uint64) (result R, stolen bool) {
	f.mu.Lock()
	if stolen = i < f.head(); stolen {
		result = f.awaitStolen(i)
	}
	f.setLimit()
	f.mu.Unlock()
	f.unwindIfFailed()
	return result, stolen
}

// setLimit is the owner's. The lock is held.
func (f *Fork[A, R]) setLimit() {
	if f.inTrial() || f.recursion.failed.Load() != nil {
		return
	}
	if f.seen = f.head() + lockedHalves; f.limit.Load() != f.seen {
		f.limit.Store(f.seen)
	}
}

// inTrial counts a step, and begins another trial if the last was slow.
func (f *Fork[A, R]) inTrial() bool {
	if atom.Exploring || f.steps == 0 {
		return false
	}
	if f.steps == trialSteps {
		f.since = time.Now()
	}
	if f.steps--; f.steps == 0 && time.Since(f.since) > trialTime {
		f.steps = trialSteps
	}
	return f.steps > 0
}

// unlockAndOffer unlocks the fork, and then queues its offer if that is wanted.
func (f *Fork[A, R]) unlockAndOffer(wanted bool) {
	if !wanted {
		f.mu.Unlock()
		return
	}
	if f.offer == nil {
		f.offer = new(offer)
	}
	o, p := f.offer, f.recursion.pool
	f.offered, o.from = true, f
	o.claimed.Store(false)
	f.mu.Unlock()
	p.unusedOffers.Add(1)
	p.engine.Requeue(offerItem(o))
}

// steal is what a worker does with the fork's offer.
func (f *Fork[A, R]) steal(w *engine.Worker) {
	f.mu.Lock()
	f.offered = false
	i := f.head()
	if i >= f.seen {
		f.lockAll()
		atom.Barrier()
	}
	top := f.top.Load()
	if i >= top || f.recursion.failed.Load() != nil {
		f.mu.Unlock()
		return
	}
	arg, thief := f.args[i], newFork(f.recursion, f.fn)
	f.stolen = append(f.stolen, stolenHalf[A, R]{thief: thief})
	f.limit.Store(noLimit)
	f.unlockAndOffer(i+1 < top || i+1 >= f.seen)
	f.runStolen(w, i, thief, arg)
}

// runStolen runs a stolen half as a task.
func (f *Fork[A, R]) runStolen(w *engine.Worker, i uint64, thief *Fork[A, R], arg A) {
	var result R
	defer func() {
		w.End()
		f.mu.Lock()
		half := &f.stolen[i]
		half.thief, half.result = nil, result
		wait := half.wait
		if f.mu.Unlock(); wait != nil {
			wait.finish(1)
		}
	}()
	p := f.recursion.pool
	if p.unusedOffers.Add(-1); w.Begin() {
		result = thief.run(w, arg)
	} else {
		p.countDropped(1)
		f.recursion.fail(ErrClosed)
	}
}

// awaitStolen waits for the stolen halves from index i up, and returns the result
// of that one. There are later ones only if a call has been unwound. The lock is
// held, except while it blocks.
func (f *Fork[A, R]) awaitStolen(i uint64) (result R) {
	for f.head() > i {
		last := f.head() - 1
		if half := &f.stolen[last]; half.thief != nil {
			j := &join{pool: f.recursion.pool, added: 1}
			half.wait = j
			f.setLimit() // or a thief might need a barrier to find nothing
			f.mu.Unlock()
			j.mu.Lock()
			j.wait(until{})
			j.mu.Unlock()
			f.mu.Lock()
		}
		result, f.stolen[last] = f.stolen[last].result, stolenHalf[A, R]{}
		f.stolen = f.stolen[:last]
	}
	return result
}

// close gives up the pending halves and the offer, and waits for the stolen halves.
func (f *Fork[A, R]) close() {
	f.mu.Lock()
	f.top.Store(0)
	f.awaitStolen(0)
	f.lockAll()
	f.args, f.closed = nil, true
	withdrawn := f.offered && f.offer.claim() != nil
	if f.mu.Unlock(); withdrawn {
		f.worker.NoteStale()
	}
}
