// Package fork shares the work of one running task with workers that are free.
//
// The task keeps its pending work to itself, and has an offer on the ready-queue while
// there is any. The worker that takes the offer is a thief: it steals some of the work,
// and runs that as a task of its own. So work that nobody takes costs no task, and no
// work waits beside a free seat.
package fork

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/observe"
)

// Teams are the teams of one pool.
type Teams struct {
	Core     *core.Core
	Observer *observe.Observer
	LIFO     bool // the ready-queue is

	unusedOffers atomic.Int64
	queuedOffers atom.Int64 // those that nobody has claimed
	interrupted  atomic.Bool

	mu      atom.Mutex
	running list.List[*team]
}

// UnusedOffers returns how many offers have not led to a steal. They are items, but not tasks.
func (ts *Teams) UnusedOffers() uint64 { return uint64(ts.unusedOffers.Load()) }

// Interrupted reports whether a shutdown has ended any team's work.
func (ts *Teams) Interrupted() bool { return ts.interrupted.Load() }

// Expire is for a shutdown that is past its deadline. It fails the teams that have work left.
func (ts *Teams) Expire() {
	for t := range ts.running.Drain(&ts.mu) {
		if t.watched != nil || t.work.hasPending() {
			t.expire()
		}
	}
}

// Resized lets the teams have as many thieves as the pool's workers now allow.
func (ts *Teams) Resized() {
	ts.mu.Lock()
	teams := slices.Collect(ts.running.All())
	ts.mu.Unlock()
	for _, t := range teams {
		t.thieves.offerAllAgain()
	}
}

// A Group queues a team's first task and waits for it, as a pool.Group does.
type Group interface {
	Go(fn func() error)
	Wait() error
	// Fail makes err the result of Wait, and cancels the group's context.
	Fail(err error)
	// Join is the join of the group's tasks.
	Join() *join.Join
}

// A team is what the tasks of one recursion or loop share, whatever their types.
type team struct {
	*Teams
	group Group
	ctx   context.Context // the group's
	// watched is the context whose end fails the team. It is nil for a loop, which fails
	// at the end of its context, or at a deadline, only if a range has yet to start.
	watched context.Context
	failed  atom.Pointer[error]
	// mayHaveEnded is set on failure, or from the start if the caller's context can end.
	// It spares a loop's tiny items the call of ctx.Err.
	mayHaveEnded atom.Bool
	work         victim // the first task's
	node         list.Node[*team]
	thieves      thiefLimit
}

// run queues first as the team's first task, and returns the team's error when all have ended.
func (t *team) run(first func(*engine.Worker)) error {
	t.group.Go(func() error {
		t.register()
		defer t.unregister()
		first(t.Core.Engine.Current())
		return t.ended() // the user's function may have seen that, and cut its work short
	})
	return t.group.Wait()
}

// beginThief starts the task of a worker that has stolen some work. It reports false past a
// deadline. In either case endThief must follow.
func (t *team) beginThief(w *engine.Worker, timer *observe.Timer) bool {
	t.unusedOffers.Add(-1)
	if !w.Begin() {
		t.Core.CountDropped(1)
		return false
	}
	join.Of(w).Scope = join.Scope{Join: t.group.Join()}
	timer.Begin(w)
	return true
}

func (t *team) endThief(w *engine.Worker) {
	w.End()
	join.Of(w).Scope = join.Scope{}
}

// finishCall fails the team if the user's function has panicked with value, or ended with err.
func (t *team) finishCall(value any, err error) {
	if value != nil {
		err = t.Core.Panics.AsError(value)
	}
	if err != nil {
		t.fail(err)
	}
}

func (t *team) ended() error {
	if t.watched == nil {
		return nil
	}
	return t.watched.Err()
}

// fail ends the team's work with err, unless it already has an error. The end of the
// watched context comes first, since err may follow from it. The caller must hold no lock.
func (t *team) fail(err error) {
	if ended := t.ended(); ended != nil {
		err = ended
	}
	t.mayHaveEnded.Store(true)
	if t.failed.CompareAndSwap(nil, &err) {
		t.work.interrupt()
	}
	t.group.Fail(*t.failed.Load())
}

// hasFailed does not wait for the watch to notice that its context has ended.
func (t *team) hasFailed() bool {
	if err := t.ended(); err != nil {
		t.fail(err)
	}
	return t.failed.Load() != nil
}

// expire fails the team for a shutdown that is past its deadline.
func (t *team) expire() {
	t.interrupted.Store(true)
	t.fail(engine.ErrClosed)
}

func (t *team) register() {
	t.mu.Lock()
	t.running.PushBack(&t.node, t)
	t.mu.Unlock()
	if t.Core.Engine.Expired() != nil { // a shutdown may have been through the list
		t.expire()
	}
}

func (t *team) unregister() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.running.Remove(&t.node)
}
