package stream

import (
	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// A call is the task of one item. Allocating one would cost more than a small item does,
// so once its result has been taken it is reused for a later item. Its join's counts are
// never reset, since the worker of the last item may still be reading them.
type call[T, R any] struct {
	join.Single
	stream *stream[T, R]
	item   T
	timer  *observe.Timer
	// These may be read once the join is complete.
	value R
	err   error

	next    *call[T, R] // in the stream's queue, or its free list
	stale   bool        // a waiter ran it, so an item may still lead to its record
	dropped bool        // it never ran; set before it is done
}

func newCall[T, R any](s *stream[T, R]) *call[T, R] {
	c := &call[T, R]{stream: s}
	c.Engine, c.Source, c.Record = s.core.Engine, c, new(task.Record)
	return c
}

// submit reports whether the pool has accepted the call. If not, it is done.
func (c *call[T, R]) submit(item T) bool {
	s := c.stream
	c.item, c.timer = item, s.observer.Choose(0)
	c.Mu.Lock()
	c.Add()
	if c.stale {
		c.Record, c.stale = new(task.Record), false
	}
	c.Record.Set(c, nil)
	c.Mu.Unlock()

	err := s.core.AdmitItem(s.ctx, capacity.Request{ForTask: s.forTask}, s.core.DefaultLevel(), c.Record.Item())
	if err != nil {
		c.Record.Claim()
		c.fail(err)
	}
	return err == nil
}

// Run calls the function, unless the stream has been cancelled.
func (c *call[T, R]) Run(w *engine.Worker, _ func() error) {
	s := c.stream
	if err := s.ctx.Err(); err != nil {
		c.Drop(err)
	} else if s.core.Begin(w) {
		c.timer.Begin(w)
		join.Of(w).Scope.Join = &c.Join
		s.core.Call(w, nil, c, func() (err error) {
			c.value, err = s.fn(s.ctx, c.item)
			return err
		})
	} else {
		c.fail(engine.ErrClosed)
	}
}

// Drop ends an accepted call with err.
func (c *call[T, R]) Drop(err error) {
	c.stream.core.Dropped(1)
	c.fail(err)
}

func (c *call[T, R]) fail(err error) {
	c.dropped = true
	c.End(c.stream.core.Lifetime.Explain(err))
}

// End finishes the call's join.
func (c *call[T, R]) End(err error) {
	c.err = err
	c.Finish(1)
}

// ClaimNext claims the call for a waiter.
func (c *call[T, R]) ClaimNext() (task.Owner, func() error) {
	owner, fn := c.Single.ClaimNext()
	c.stale = c.stale || owner != nil
	return owner, fn
}

// clear lets go of the item and the result of a call that is done.
func (c *call[T, R]) clear() {
	var (
		item   T
		result R
	)
	c.item, c.value, c.err = item, result, nil
}
