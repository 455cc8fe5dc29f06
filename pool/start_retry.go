package pool

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/keys"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// Retry has the task tried again after an error. next is given that error and the number of the
// attempt, from 1, and says whether to try again and how long to wait first. It runs as part of
// the attempt. A panic, [runtime.Goexit] and [ErrOverloaded] are not retried.
//
// In between the task has no seat and no [Local] value, but keeps its key's turn. It is still one
// task, which is never refused for room again, and which [Pool.Wait] and [Pool.Close] wait for. If
// its context or a shutdown ends it in between, its error matches both that and the last attempt's.
func Retry(next func(attempt int, err error) (wait time.Duration, again bool)) TaskOption {
	return func(o taskOptions) taskOptions { o.retry = &next; return o }
}

// retries is what the attempts of one task share. Each owns it in turn.
type retries struct {
	pool    *Pool
	options taskOptions // with the wait before the next attempt as their delay
	timer   *observe.Timer
	attempt int

	lastErr  error          // set from the end of an attempt until the next is queued
	position *keys.Position // which has the turn meanwhile
}

// try makes one attempt.
func (r *retries) try(fn func() error) error {
	err := fn()
	if err == nil || errors.Is(err, ErrOverloaded) {
		return err
	}
	r.attempt++
	if wait, again := (*r.options.retry)(r.attempt, err); again {
		r.options.delay, r.lastErr = max(wait, 0), err
		r.timer.Continue()
		r.pool.retried.Add(1) // before the engine counts the attempt as completed
	}
	return err
}

// queue makes s the next attempt, or else drops it. s has its result and its context, and owns
// record. The last attempt had t, and its worker must still be active.
func (r *retries) queue(s *startTask, record *task.Record, t turns) {
	p, ctx, j := r.pool, s.ctx, s.result.join()
	r.position = t.position
	h := newHeldTask(ctx, p, j, record, r.options, r)
	s.held, r.lastErr = h, nil
	t.tenant.Leave()
	// Waiters may see the record before it is in the delay queue, since they do not claim a delayed task.
	j.Mu.Lock()
	j.Source, j.Record = h, record
	j.Mu.Unlock()
	t.position.HandOver(h)
	if err := p.core.Readmit(capacity.Request{Tasks: 1, NotReady: true, Share: h.share}, h); err != nil {
		p.core.CountDropped(1)
		s.refuse(record, err)
	} else {
		s.limitWait(ctx, p, record)
	}
}

// withLastErr returns the error of a task that err has kept from starting. h may be nil.
func (h *heldTask) withLastErr(err error) error {
	if h == nil || h.lastErr == nil {
		return err
	}
	return fmt.Errorf("%w, after an attempt that failed: %w", err, h.lastErr)
}

// A retryCall is one attempt of a task of Start that has Retry, and the owner of its record.
type retryCall[T any] struct {
	startTask
	retries *retries
	value   *T
	fn      func(context.Context) (T, error)
	worker  *engine.Worker
	given   context.Context
}

func (c *retryCall[T]) Run(w *engine.Worker, _ func() error) {
	if c.worker, c.given = w, c.begin(w); c.given != nil {
		c.retries.timer.Begin(w)
		c.call(c.given, w, c, func() error {
			return c.retries.try(func() (err error) {
				*c.value, err = c.fn(c.given)
				return err
			})
		})
	}
}

func (c *retryCall[T]) End(err error) {
	if c.retries.lastErr == nil {
		c.startTask.End(err)
		return
	}
	c.worker.Taking() // so that a shutdown waits until the task has been queued or dropped
	var none T
	*c.value = none
	next := &retryCall[T]{retries: c.retries, value: c.value, fn: c.fn}
	next.result, next.ctx = c.result, c.given
	c.retries.queue(&next.startTask, task.NewRecord(next), c.turns())
}
