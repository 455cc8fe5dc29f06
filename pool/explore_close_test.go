//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// shutdowns is what a harness knows of the calls that close its pool.
type shutdowns struct {
	deadline context.Context
	expire   context.CancelFunc

	withDeadline, without bool // such a call has begun
	deadlineKnown         bool // one with the deadline has returned
	droppedNone           bool // a Shutdown has returned nil
	droppedByThen         *int // what Stats said when the one with the deadline returned an error
	called                bool // a call that closes has begun, as opposed to the end of the pool's context
	reports               []*pool.ShutdownError
}

func (s *shutdowns) pastDeadline() bool { return s.withDeadline && s.deadline.Err() != nil }

// deadlineInForce reports whether the pool must know that the deadline has passed.
// It suits a check at a task's start only because no yield point lies between the
// pool's own look at the deadline and that start.
func (h *harness) deadlineInForce() (known bool) {
	if !h.pastDeadline() {
		return false
	}
	explore.Atomically(func() { known = h.deadlineKnown || !h.without && h.pool.Closed() })
	return known
}

// passDeadline ends the context of Shutdown. If that is the pool's own too, the pool must
// act from this step on as if a Shutdown had returned.
func (h *harness) passDeadline() {
	explore.Yield()
	if h.expire(); h.scenario.withContext {
		h.closing, h.closed, h.withDeadline, h.deadlineKnown = true, true, true, true
	}
}

// isClosedError reports whether closing explains err. If only the pool's context can have
// closed it, err must match that context's error too.
func (h *harness) isClosedError(err error) bool {
	return h.closing && errors.Is(err, pool.ErrClosed) && (h.called || errors.Is(err, context.Canceled))
}

// closeBy makes a call that closes the pool, and ends with ctx.
func (c *scriptRunner) closeBy(ctx context.Context, name string, call func() error) (err error) {
	defer c.beginCall(name, func() bool { return ctx.Err() == nil && c.count(c.mayBeUnfinished) > 0 })()
	c.endPause(func() {
		c.closing, c.called = true, true
		if ctx == c.deadline {
			c.withDeadline = true
		} else {
			c.without = true
		}
		err = call()
	})
	c.closed, c.deadlineKnown = true, c.deadlineKnown || ctx == c.deadline
	if errors.Is(err, pool.ErrOwnTask) != (c.task != nil) {
		explore.Failf("%s: %v", name, err)
	}
	if ctx.Err() == nil && c.task == nil || err == nil {
		for _, t := range c.tasks {
			c.checkOver(t, name)
		}
		c.checkValuesAreClosed("after " + name)
	}
	return err
}

func (c *scriptRunner) close() {
	if err := c.closeBy(context.Background(), "Close", c.pool.Close); err != nil && c.task == nil {
		explore.Failf("Close: %v", err)
	}
}

// shutdown must not race with itself past the deadline: both calls would be inside
// Stats, whose lock the explorer cannot wait for.
func (c *scriptRunner) shutdown(ctx context.Context) {
	err := c.closeBy(ctx, "Shutdown", func() error { return c.pool.Shutdown(ctx) })
	var report *pool.ShutdownError
	switch {
	case c.task != nil:
	case err == nil:
		c.droppedNone = true
	case !errors.As(err, &report) || !errors.Is(err, context.Canceled) || !c.pastDeadline():
		explore.Failf("Shutdown: %v", err)
	case report.Running < c.count((*testTask).running) || report.Running+report.Dropped == 0 && !c.hasLoops:
		explore.Failf("with %d tasks running: %v", c.count((*testTask).running), err)
	default:
		if c.reports = append(c.reports, report); ctx == c.deadline {
			c.droppedByThen = new(int)
			explore.Atomically(func() { *c.droppedByThen = int(c.pool.Stats().Dropped) })
		}
	}
}

// checkReports compares what each Shutdown said with what was dropped in the end.
func (h *harness) checkReports(dropped int) {
	skipped := h.count(func(t *testTask) bool { return !t.started && (t.cancelled() || h.maySkip(t.group)) })
	if h.droppedNone && dropped > skipped {
		explore.Failf("Shutdown returned nil, and %d tasks were dropped", dropped)
	}
	if h.droppedByThen != nil && *h.droppedByThen != dropped {
		explore.Failf("%d tasks had been dropped when Shutdown returned, and %d in the end", *h.droppedByThen, dropped)
	}
	for _, report := range h.reports {
		if report.Dropped > dropped || report.Dropped < dropped-skipped {
			explore.Failf("%d tasks were dropped, but: %v", dropped, report)
		}
	}
}
