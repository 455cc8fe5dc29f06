//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"slices"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A testLoop is a call of For or ForEach. It is so short that each item is a range, which the
// harness holds to the rules for a task.
type testLoop struct {
	ctx    context.Context
	items  []*testTask
	failed bool
}

// cancelled reports whether l, which may be nil, has a reason to start no more items.
func (l *testLoop) cancelled() bool { return l != nil && (l.failed || l.ctx.Err() != nil) }

func (c *scriptRunner) loop(w word) {
	explore.Enter()
	l := &testLoop{ctx: c.contextFor(w)}
	for _, item := range w.body {
		for range max(item.n, 1) {
			t := &testTask{loop: l, answer: unsure}
			c.add(item, t)
			l.items = append(l.items, t)
		}
	}
	c.strict, c.mayOverfill, c.hasLoops = false, true, true
	inLoop := func(t *testTask) bool { return t.loop == l }
	defer c.waitFor(inLoop)()
	defer c.beginCall("a loop", func() bool { return c.anyUnfinished(inLoop) || c.mayBePaused && l.ctx.Err() == nil })()

	run := func(_ context.Context, t *testTask) error {
		for _, t := range l.items {
			t.answer = accepted
		}
		return c.execute(t)
	}
	var err error
	if w.name == "each" || w.name == "each?" {
		err = pool.ForEach(l.ctx, c.pool, l.items, run)
	} else {
		err = pool.For(l.ctx, c.pool, len(l.items), func(ctx context.Context, lo, hi int) error {
			if hi != lo+1 {
				explore.Failf("a short loop has the range from %d to %d", lo, hi)
			}
			return run(ctx, l.items[lo])
		})
	}
	c.checkLoopEnd(l, err)
}

func (h *harness) checkLoopEnd(l *testLoop, err error) {
	for _, t := range l.items {
		if h.checkOver(t, "its loop"); err == nil && (!t.finished || t.ending != "") {
			explore.Failf("a loop returned nil, though an item failed or was left out")
		}
	}
	if !slices.ContainsFunc(l.items, func(t *testTask) bool { return t.finished && t.endedWith(err) }) &&
		!h.isClosedError(err) && !errors.Is(err, l.ctx.Err()) {
		explore.Failf("a loop: %v", err)
	}
}
