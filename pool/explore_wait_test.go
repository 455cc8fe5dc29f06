//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// checkOver follows a call which says that t has finished or will never start.
func (h *harness) checkOver(t *testTask, call string) {
	if t.running() || !t.started && t.answer == accepted && !h.mayBeDropped(t) {
		explore.Failf("%s returned before a task had finished", call)
	}
	t.reportedOver = call
}

// checkAllOver is checkOver for the tasks that had been added by then, of g if it
// is not nil, and for those that they added in turn.
func (h *harness) checkAllOver(g *testGroup, then int, call string) {
	var covered func(t *testTask) bool
	covered = func(t *testTask) bool {
		return t != nil && (g == nil || t.group == g) && (t.answered != 0 && t.answered <= then || covered(t.caller.task))
	}
	for _, t := range h.tasks {
		if covered(t) {
			h.checkOver(t, call)
		}
	}
}

func (h *harness) wait(ctx context.Context) {
	explore.Enter()
	called := h.tick()
	defer h.beginCall("Wait", func() bool { return ctx.Err() == nil && h.count(h.mayBeUnfinished) > 0 })()
	if err := h.pool.WaitContext(ctx); err == nil {
		h.checkAllOver(nil, called, "Wait")
	} else if !errors.Is(err, ctx.Err()) {
		explore.Failf("Wait: %v", err)
	}
}

// gaveUpWith reports whether a wait has returned err because ctx has ended.
func (h *harness) gaveUpWith(ctx context.Context, err error) bool {
	gaveUp := err != nil && errors.Is(err, ctx.Err())
	h.gaveUp = h.gaveUp || gaveUp
	return gaveUp
}

func expectOwnTask(err error) {
	if !errors.Is(err, pool.ErrOwnTask) {
		explore.Failf("a wait that includes its caller: %v", err)
	}
}

func (t *testTask) endedWith(err error) bool {
	switch t.ending {
	case "fail":
		return errors.Is(err, errPlanned)
	case "panic":
		var p *pool.PanicError
		return errors.As(err, &p) && p.Value == t
	case "exit":
		return errors.Is(err, pool.ErrGoexit)
	}
	return err == nil
}

func (c *scriptRunner) get(ctx context.Context) {
	t := c.future
	if c.task != nil && t.key != 0 && t.key == c.task.key && !t.started {
		_, err := t.future.WaitContext(ctx)
		expectOwnTask(err)
		return
	}
	defer c.waitFor(func(o *testTask) bool { return o == t || t.key != 0 && o.key == t.key })()
	defer c.beginCall("a future's Wait", func() bool { return ctx.Err() == nil && c.mayBeUnfinished(t) })()
	wait := t.future.Wait // which has a path of its own
	if ctx.Done() != nil {
		wait = func() (*testTask, error) { return t.future.WaitContext(ctx) }
	}
	value, err := wait()
	if c.gaveUpWith(ctx, err) {
		return
	}
	c.gaveUp = c.gaveUp || !t.started // the earlier tasks of its key may go on
	c.checkOver(t, "a future's Wait")
	dropped := c.isClosedError(err) || t.cancelled() && errors.Is(err, context.Canceled)
	if t.started && (!t.endedWith(err) || err == nil && value != t) || !t.started && !dropped {
		explore.Failf("a future has the wrong result, with the error %v", err)
	}
}

func (c *scriptRunner) awaitDone() {
	t := c.future
	defer c.beginCall("a future's Done", func() bool { return c.mayBeUnfinished(t) })()
	done := t.future.Done()
	explore.Await(func() bool { return atom.Ended(done) })
	c.checkOver(t, "a future's Done")
}
