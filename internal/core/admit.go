package core

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/task"
)

// Admit has the work put once there is room for it, or counts it as refused. The end of
// ctx ends the wait.
func Admit[W capacity.Work](ctx context.Context, c *Core, r capacity.Request, work W) error {
	err := c.Refusal()
	if err == nil {
		err = ctx.Err()
	}
	switch {
	case err != nil:
	case c.Capacity == nil || r.Tasks == 0 || !r.NotReady && c.Capacity.TryAcquire(r.Tasks):
		err = work.Put() // which fails only on a closed pool, where room does not matter
	default:
		var blocked *capacity.Blocked
		r.Done = ctx.Done()
		if blocked, err = capacity.Acquire(c.Capacity, r, work); blocked != nil {
			if e, ok := capacity.Work(work).(Expiring); ok {
				defer e.AtExpiry(blocked.Recheck)()
			}
			err = c.AwaitRoom(blocked, nil)
		}
	}
	if err != nil {
		return c.Refuse(r.Tasks, ContextError(ctx, err))
	}
	c.throttle(r)
	return nil
}

func (c *Core) throttle(r capacity.Request) {
	if !r.NoWait {
		c.Engine.Throttle()
	}
}

// Expiring is for work that comes to have a refusal as time passes.
type Expiring interface {
	// AtExpiry has f called then, unless stop is called first.
	AtExpiry(f func()) (stop func())
}

// Readmit puts an accepted task that has begun, and is to be queued again. That takes a permit
// whether or not there is room. The caller must hold no lock.
func (c *Core) Readmit(r capacity.Request, work capacity.Work) error {
	if c.Capacity == nil {
		return work.Put()
	}
	r.ForTask = true
	_, err := capacity.Acquire(c.Capacity, r, work)
	return err
}

// AwaitRoom is [capacity.Blocked.Wait]. If the caller is a task's agent, that task needs a queued
// one to start, whichever that is. If none may, the work goes over the capacity as the task's own would.
func (c *Core) AwaitRoom(b *capacity.Blocked, dependents *atom.Int32) (err error) {
	if !join.IsAgentFor(c.Engine) {
		return b.Wait(dependents)
	}
	c.Engine.Excuse(func() { err = b.Wait(dependents) }, b.Insist)
	return err
}

// AdmitItem is Admit for one item that needs nothing but room.
func (c *Core) AdmitItem(ctx context.Context, r capacity.Request, level int, it task.Item) error {
	if c.Capacity == nil && !c.Lifetime.Ended() && ctx.Err() == nil && c.Engine.SubmitLevel(level, it) {
		c.throttle(r)
		return nil
	}
	r.Tasks = 1
	return Admit(ctx, c, r, readyItem{c, level, it})
}

type readyItem struct {
	*Core
	level int
	item  task.Item
}

func (r readyItem) Put() error { return ClosedUnless(r.Engine.SubmitLevel(r.level, r.item)) }

// DefaultLevel is the level of a task that asks for none: the least urgent.
func (c *Core) DefaultLevel() int { return c.Engine.Levels() - 1 }

// Closed reports whether closing has begun, or the pool's context has ended.
func (c *Core) Closed() bool { return c.Engine.Closed() || c.Lifetime.Ended() }

// Refusal returns why no work can be accepted, or nil.
func (c *Core) Refusal() error { return ClosedUnless(!c.Closed()) }

// Refuse counts n tasks as refused because of err, and returns the error for the caller,
// which must hold no lock.
func (c *Core) Refuse(n int, err error) error {
	c.refused.Add(uint64(n))
	return c.Lifetime.Explain(err)
}

// ClosedUnless turns the engine's answer to a submit into an error.
func ClosedUnless(accepted bool) error {
	if accepted {
		return nil
	}
	return engine.ErrClosed
}

// ContextError returns err, or ctx's error if err only stands for that.
func ContextError(ctx context.Context, err error) error {
	if err == capacity.ErrEnded { //nolint:errorlint // a task's own error may wrap anything
		return ctx.Err()
	}
	return err
}
