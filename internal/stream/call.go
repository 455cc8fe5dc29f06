package stream

import (
	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// A call is the task of one item. Allocating one would cost more than a small item does,
// so once its result has been taken it is reused for a later item. Its join's counts are
// never reset, since the worker of the last item may still be reading them.
type call[T, R any] struct {
	core.Result[R]
	stream  *stream[T, R]
	item    T
	invoke  func() (R, error) // the stream's function, on item
	next    *call[T, R]       // in the stream's queue, or its free list
	stale   bool              // a waiter ran it, so an item may still lead to its record
	dropped bool              // it never ran; set before it is done
}

func newCall[T, R any](s *stream[T, R]) *call[T, R] {
	c := &call[T, R]{stream: s}
	c.Core, c.Engine, c.Source, c.Record = s.core, s.core.Engine, c, new(task.Record)
	c.invoke = func() (R, error) { return s.fn(s.ctx, c.item) }
	return c
}

// submit reports whether the pool has accepted the call. If not, it is done.
func (c *call[T, R]) submit(item T) bool {
	s := c.stream
	c.item, c.Fn = item, observe.ResultFunc(s.observer, c.invoke, 0)
	c.Mu.Lock()
	c.Add()
	if c.stale {
		c.Record, c.stale = new(task.Record), false
	}
	c.Record.Set(c, nil)
	c.Mu.Unlock()

	err := c.Core.AdmitItem(s.ctx, capacity.Request{ForTask: s.forTask}, c.Core.DefaultLevel(), c.Record.Item())
	if err != nil {
		c.Record.Claim()
		c.fail(err)
	}
	return err == nil
}

// Run calls the function, unless the stream has been cancelled.
func (c *call[T, R]) Run(w *engine.Worker, _ func() error) {
	if err := c.stream.ctx.Err(); err != nil {
		c.Drop(err)
	} else if c.Core.Begin(w) {
		c.Call(w, nil)
	} else {
		c.fail(engine.ErrClosed)
	}
}

// Drop ends an accepted call with err.
func (c *call[T, R]) Drop(err error) {
	c.Core.Dropped(1)
	c.fail(err)
}

func (c *call[T, R]) fail(err error) {
	c.dropped = true
	c.Fail(err)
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
	c.item, c.Value, c.Err = item, result, nil
}
