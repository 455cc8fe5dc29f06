package fork

import (
	"math"
	"slices"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// Stealing
//
// Each goroutine of a recursion owns a Fork, which is a stack of the halves that it
// has yet to call. The owner pushes and pops at the top. While any half is pending
// it has one offer on the ready-queue. The worker that takes the offer is a thief:
// it steals the oldest half, queues the offer again, and calls the half with a Fork
// of its own. An owner that pops a stolen half waits for it as for a future.
//
// Thieves hold the fork's lock. The owner stores top, loads lockBelow, and takes the
// lock only for an index below that. It has no memory fence between the two, as that
// would cost as much as the rest of the fork. So a thief trusts top only for an index
// below a value of lockBelow that the owner is known to have seen.
//
// The owner keeps lockBelow a few above the oldest pending half. Each thief raises it to
// lockAlways, which makes the owner take the lock at its next step and set a new value.
// If thieves use up those few halves while the owner is in one long call, the next thief
// calls [atom.Barrier]. After that the owner is sure to see lockAlways. Where there is no
// such barrier, the owner fences its stores after all.
//
// A barrier interrupts other processors. So a fork begins by locking every step, and goes
// without the lock only if its steps are so frequent that it matters.

const (
	// lockedHalves is how many of the oldest pending halves are always under the lock.
	lockedHalves = 3
	lockAlways   = math.MaxUint64
	// An owner stops locking every step once paceSteps of them have taken less
	// than paceTime.
	paceSteps = 64
	paceTime  = 50 * time.Microsecond
	minArgs   = 16
)

// stealState is the part of a Fork that its lock guards, as it does stores to lockBelow.
type stealState[A, R, H any] struct {
	mu      atom.Mutex
	stolen  []stolenHalf[A, R, H] // one for each of the oldest args that thieves have taken
	trusted uint64                // a value of lockBelow that the owner is known to have seen
	steps   int                   // left until the pace is measured; 0 once it has been found fast
	since   time.Time             // when the measuring began
	offer   offer
	closed  bool
}

type stolenHalf[A, R, H any] struct {
	thief  *Fork[A, R, H] // nil once the call has ended
	result R
	wait   *join.Join // set if the owner has had to wait
}

// head is the index of the oldest half that has not been stolen.
func (f *Fork[A, R, H]) head() uint64 { return uint64(len(f.stolen)) }

// lockAll makes the owner lock every step. The owner must be sure to see the new lockBelow.
func (f *Fork[A, R, H]) lockAll() {
	f.lockBelow.Store(lockAlways)
	f.trusted, f.steps = lockAlways, paceSteps
}

// interrupt makes the owner, and all who have stolen from it, take the lock at their
// next step.
func (f *Fork[A, R, H]) interrupt() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.lockBelow.Store(lockAlways)
	for i := range f.stolen {
		if thief := f.stolen[i].thief; thief != nil {
			thief.interrupt()
		}
	}
}

// hasPending reports whether the owner, or any who has stolen from it, seems to have a
// half left to call.
func (f *Fork[A, R, H]) hasPending() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.head() < f.top.Load() ||
		slices.ContainsFunc(f.stolen, func(h stolenHalf[A, R, H]) bool { return h.thief != nil && h.thief.hasPending() })
}

func (f *Fork[A, R, H]) grow(n uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		panic("leeway: a Fork was used after the call that it was given to had returned")
	}
	args := make([]A, max(n, 2*uint64(len(f.args)), minArgs))
	copy(args, f.args)
	f.args = args
}

// afterPush is the owner's step after a push below lockBelow. It queues an offer if there is none.
func (f *Fork[A, R, H]) afterPush() {
	f.unwindIfFailed()
	f.mu.Lock()
	f.setLockBelow()
	var o *task.Record
	if !f.offer.open && f.head() < f.top.Load() {
		o = f.offer.renew(f.team.Teams, f)
	}
	f.mu.Unlock()
	f.team.queueOffer(o)
	if f.fenced && atom.BarrierUntried() {
		f.team.prepareBarrier()
	}
}

// prepareBarrier takes milliseconds, so it has a goroutine of its own, which Wait covers.
func (ts *Teams) prepareBarrier() {
	if e := ts.Core.Engine; e.Reserve() {
		atom.Go(func() {
			defer e.Unreserve()
			atom.PrepareBarrier()
		})
	}
}

// afterPop is the owner's step after a pop of index i below lockBelow. If that half was
// stolen, it waits for its result.
func (f *Fork[A, R, H]) afterPop(i uint64) (result R, stolen bool) {
	f.mu.Lock()
	stolen = i < f.head()
	if stolen {
		result = f.awaitStolen(i)
	}
	f.setLockBelow()
	f.mu.Unlock()
	f.unwindIfFailed()
	return result, stolen
}

// setLockBelow lowers lockBelow to a few above the oldest pending half. Only the owner
// may call it, with the lock held.
func (f *Fork[A, R, H]) setLockBelow() {
	if f.stillSlow() || f.team.failed.Load() != nil {
		return
	}
	f.trusted, f.fenced = f.head()+lockedHalves, !atom.BarrierReady()
	if f.lockBelow.Load() != f.trusted {
		f.lockBelow.Store(f.trusted)
	}
}

// stillSlow counts a step, and reports whether the owner is to go on locking every one.
func (f *Fork[A, R, H]) stillSlow() bool {
	if atom.Exploring || f.steps == 0 {
		return false
	}
	if f.steps == paceSteps {
		f.since = time.Now()
	}
	f.steps--
	if f.steps == 0 && time.Since(f.since) > paceTime {
		f.steps = paceSteps
	}
	return f.steps > 0
}

// offerAgain queues an offer that was postponed, unless the fork has closed since.
func (f *Fork[A, R, H]) offerAgain() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.closed {
		f.team.queueOffer(f.offer.renew(f.team.Teams, f))
	}
	return !f.closed
}

// Drop does nothing more, since the owner calls whatever nobody steals.
func (f *Fork[A, R, H]) Drop(error) { f.team.offerTaken() }

// Run makes the worker that has taken the offer a thief.
func (f *Fork[A, R, H]) Run(w *engine.Worker, _ func() error) {
	if !f.team.admitThief(f) {
		return
	}
	defer f.team.thieves.leave()
	f.mu.Lock()
	f.offer.open = false
	i := f.head()
	if i >= f.trusted {
		f.lockAll()
		if !f.fenced {
			atom.Barrier()
		}
	}
	top := f.top.Load()
	if i >= top || f.team.failed.Load() != nil {
		f.mu.Unlock()
		return
	}
	arg, thief, timer := f.args[i], newFork(f.team, f.unwrap, f.fn), f.offer.timer
	f.stolen = append(f.stolen, stolenHalf[A, R, H]{thief: thief})
	f.lockBelow.Store(lockAlways)
	var o *task.Record
	if i+1 < top || i+1 >= f.trusted { // from trusted up, top cannot be trusted
		o = f.offer.renew(f.team.Teams, f)
	}
	f.mu.Unlock()
	f.team.queueOffer(o)
	f.runStolen(w, i, thief, arg, timer)
}

// runStolen runs a stolen half as a task.
func (f *Fork[A, R, H]) runStolen(w *engine.Worker, i uint64, thief *Fork[A, R, H], arg A, timer *observe.Timer) {
	var result R
	defer func() {
		f.mu.Lock()
		half := &f.stolen[i]
		half.thief, half.result = nil, result
		wait := half.wait
		f.mu.Unlock()
		if wait != nil {
			wait.Finish(1)
		}
	}()
	defer f.team.endThief(w)
	if f.team.beginThief(w, timer) {
		result = thief.run(w, arg)
	} else {
		f.team.fail(engine.ErrClosed)
	}
}

// awaitStolen waits for the stolen halves from index i up, and returns the result
// of that one. There are later ones only if a call has been unwound. The lock is
// held, except while it blocks.
func (f *Fork[A, R, H]) awaitStolen(i uint64) (result R) {
	for f.head() > i {
		last := f.head() - 1
		if half := &f.stolen[last]; half.thief != nil {
			j := &join.Join{Engine: f.team.Core.Engine}
			j.Add()
			half.wait = j
			f.setLockBelow() // or a thief might need a barrier to find nothing
			f.mu.Unlock()
			f.team.thieves.leave()
			join.Current(j.Engine).LockAndWait(j, join.GiveUp{})
			f.team.thieves.reenter()
			f.mu.Lock()
		}
		result, f.stolen[last] = f.stolen[last].result, stolenHalf[A, R, H]{}
		f.stolen = f.stolen[:last]
	}
	return result
}

// close gives up the pending halves and the offer, and waits for the stolen halves.
func (f *Fork[A, R, H]) close() {
	f.mu.Lock()
	f.top.Store(0)
	f.awaitStolen(0)
	f.lockAll()
	f.args, f.closed = nil, true
	withdrawn := f.offer.withdraw(f.team.Teams)
	f.mu.Unlock()
	if withdrawn {
		f.worker.NoteStale()
	}
}
