//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// add tells the harness of a task that the caller is about to give to the pool.
func (c *scriptRunner) add(w word, t *testTask) {
	t.body, t.caller, t.ctx = w.body, *c, c.contextFor(w)
	t.offered, t.pause = c.tick(), c.pause
	c.tasks = append(c.tasks, t)
	c.mayOverfill = c.mayOverfill || c.task != nil
}

// offer makes one call that adds the tasks, and checks its answer.
func (c *scriptRunner) offer(w word, call func() answer, tasks ...*testTask) {
	explore.Enter()
	for _, t := range tasks {
		c.add(w, t)
	}
	first, closed := tasks[0], c.closed
	end := c.beginCall(w.name, func() bool { return c.submitMayBlock(first) })
	got := call()
	end()
	for _, t := range tasks {
		switch t.answer, t.answered = got, c.tick(); {
		case t.started && (got == refused || got == notQueued):
			explore.Failf("a refused task ran")
		case closed && got == accepted:
			explore.Failf("a closed pool accepted a task")
		case closed:
			t.reportedOver = "Close"
		}
	}
}

func (c *scriptRunner) submit(w word) {
	t := &testTask{key: w.n, urgent: w.name == "urgent"}
	tasks, fn := []*testTask{t}, func() { _ = c.execute(t) }
	if w.name == "batch" {
		t.batched = true
		tasks = append(tasks, &testTask{batched: true})
	}
	hadEnded := c.contextFor(w).Err() != nil
	c.offer(w, func() answer {
		var err error
		switch w.name {
		case "submit":
			err = c.pool.Submit(fn)
		case "submit?":
			err = c.pool.SubmitContext(c.ctx, fn)
		case "try":
			err = c.pool.TrySubmit(fn)
		case "urgent":
			err = c.pool.SubmitPriority(0, fn)
		case "key":
			err = c.pool.SubmitKeyed(t.keyName(), fn)
		case "batch":
			err = c.pool.SubmitBatch([]func(){fn, func() { _ = c.execute(tasks[1]) }})
		}
		switch capacity := c.scenario.capacity; {
		case err == nil && hadEnded:
			explore.Failf("a task was accepted after its context ended")
		case err == nil:
			return accepted
		case c.isClosedError(err), errors.Is(err, context.Canceled) && t.ctx.Err() != nil:
		case errors.Is(err, pool.ErrFull) && capacity > 0 && (w.name == "try" || len(tasks) > capacity):
		default:
			explore.Failf("%s: %v", w.name, err)
		}
		return refused
	}, tasks...)
}

func (c *scriptRunner) async(body script) {
	t := &testTask{async: true}
	c.offer(word{name: "async", body: body}, func() answer {
		if t.future = pool.Async(c.pool, func() (*testTask, error) { return t, c.execute(t) }); c.closing {
			return unknown
		}
		return accepted
	}, t)
	c.future = t
}

// submitMayBlock reports whether the call that adds t has a reason to block, at
// rest.
func (h *harness) submitMayBlock(t *testTask) bool {
	if t.mayBorrow { // a call that waits for room may have the slot that would end the loan
		return h.mayBeUnfinished(t) && (h.slotsMayBeTaken(t) || h.scenario.capacity > 0)
	}
	if t.blockedAt == 0 {
		t.blockedAt = h.tick()
	}
	if h.closing || t.ctx.Err() != nil || t.group.skips() {
		return false
	}
	if h.slotsMayBeTaken(t) {
		return true
	}
	need := 1
	if h.count(func(o *testTask) bool { return o.batched && o.answer == pending }) > 0 {
		need = 2 // which may be first in line
	}
	full := h.scenario.capacity > 0 && h.count(h.mayBeQueued)+need > h.scenario.capacity
	return full && (t.caller.task == nil || t.group != nil && h.scenario.limit > 0)
}
