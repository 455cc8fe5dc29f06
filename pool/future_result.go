package pool

import (
	"context"

	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/task"
)

// A result is the part of a Future that does not depend on its type.
type result struct {
	core    *core.Core
	record  *task.Record
	promise join.Promise
	err     error // may be read once the promise is finished, as the future's value may
}

// End ends the waits for the task.
func (r *result) End(err error) {
	r.err = err
	r.promise.Finish()
}

// fail finishes a task that has been counted as refused or dropped.
func (r *result) fail(err error) { r.End(r.core.Lifetime.Explain(err)) }

// join returns nil if the task has finished.
func (r *result) join() *join.Single {
	if r.promise.Finished() {
		return nil
	}
	return r.promise.Join(r.core.Engine, r.record)
}

// Awaited makes the result a resource, which the running task holds.
func (r *result) Awaited() *join.Join {
	if j := r.join(); j != nil {
		return &j.Join
	}
	return nil
}

// wait returns nil once the task has finished, or why the wait has ended before that.
func (r *result) wait(ctx context.Context) error {
	j := r.join()
	if j == nil {
		return nil
	}
	caller := join.Current(j.Engine)
	defer caller.Release()
	giveUp := join.GiveUpWith(ctx)
	j.Mu.Lock()
	h, held := j.Source.(*heldTask)
	own := caller.Scope.Any(func(s *join.Scope) bool {
		return s.Join == &j.Join || s.Holds == r || held && h.position.IsBehind(s.Holds) && !h.record.Claimed()
	})
	complete := !own && caller.Wait(&j.Join, giveUp)
	j.Mu.Unlock()
	if own {
		return ErrOwnTask
	}
	if !complete {
		return ctx.Err()
	}
	return nil
}

var closedChannel = func() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

func (r *result) done() <-chan struct{} {
	if j := r.join(); j != nil {
		return j.Done()
	}
	return closedChannel
}
