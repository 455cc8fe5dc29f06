//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A testGroup is a group, and what is known of its failure.
type testGroup struct {
	*pool.Group
	limit int // 0 for none
	mode  pool.ErrorMode
	ctx   context.Context
	abort context.CancelFunc

	taskFailed, aborted bool
	zeroLimit           bool
	lateGo              bool // a Go has returned after closing began
	joined              bool // a Wait has begun, which may cancel ctx
}

func (h *harness) newGroup(limit int) *testGroup {
	g, parent := &testGroup{limit: limit, mode: h.scenario.mode}, context.Background()
	if h.scenario.uses("abort") { // the watch on the parent is one more thread
		parent, g.abort = context.WithCancel(parent)
	}
	if g.Group, g.ctx = h.pool.Group(parent); limit > 0 {
		g.SetLimit(limit)
	}
	if n := h.scenario.groupStripes; n > 0 {
		g.SetStripes(n)
	}
	if g.mode != pool.SkipRest {
		g.SetErrorMode(g.mode)
	}
	h.groups = append(h.groups, g)
	return g
}

// skips reports whether g, which may be nil, has a reason to skip its tasks.
func (g *testGroup) skips() bool {
	return g != nil && g.mode == pool.SkipRest && (g.taskFailed || g.aborted)
}

// maySkip allows for a Go that closing has refused.
func (h *harness) maySkip(g *testGroup) bool {
	return g.skips() || g != nil && g.mode == pool.SkipRest && (g.lateGo ||
		h.closing && h.count(func(t *testTask) bool { return t.group == g && t.answer == pending }) > 0)
}

func (c *scriptRunner) goInGroup(w word) {
	g := c.group
	t := &testTask{group: g}
	fn := func() error { return c.execute(t) }
	if w.name == "go" && g.limit > 0 {
		// A wait for another group's slot may end while one of that group's tasks still borrows.
		c.gaveUp = c.gaveUp || g != c.groups[0] && c.task != nil && c.task.group != nil && c.task.group != g
		defer c.waitFor(func(o *testTask) bool { return o.group == g })()
	}
	c.offer(w, func() answer {
		defer func() { g.lateGo = g.lateGo || c.closing }()
		if w.name == "trygo" {
			if g.TryGo(fn) {
				return accepted
			}
			return notQueued
		}
		c.noteLenders()
		switch g.Go(fn); {
		case g.zeroLimit:
			return refused
		case g.skips() || c.closing:
			return unknown
		}
		return accepted
	}, t)
	if limit := g.limit; limit > 0 && !g.skips() && !c.closing && c.slotsInUse(g) > limit {
		explore.Failf("a group has %d unfinished tasks, with a limit of %d", c.slotsInUse(g), limit)
	}
}

func (c *scriptRunner) join(ctx context.Context) {
	g := c.group
	explore.Enter()
	if c.task != nil && c.task.group == g {
		expectOwnTask(g.WaitContext(ctx))
		return
	}
	called := c.tick()
	g.joined = true
	inGroup := func(t *testTask) bool { return t.group == g }
	defer c.waitFor(inGroup)()
	defer c.beginCall("a group's Wait", func() bool { return ctx.Err() == nil && c.anyUnfinished(inGroup) })()
	err := g.WaitContext(ctx)
	if c.gaveUpWith(ctx, err) {
		return
	}
	c.checkAllOver(g, called, "a group's Wait")
	c.checkGroupError(g, called, err)
}

// checkGroupError checks the result of a Wait that was called then.
func (h *harness) checkGroupError(g *testGroup, then int, err error) {
	explained := (err == nil) != g.zeroLimit || h.isClosedError(err) || errors.Is(err, context.Canceled) && g.aborted && g.skips()
	least, most := 0, 0 // errors of its tasks
	for _, t := range h.tasks {
		if t.group != g {
			continue
		}
		nextInLine := t.blockedAt != 0 && t.blockedAt < then && h.scenario.capacity == 0 && !h.closing
		covered := t.answer == accepted && t.answered <= then || nextInLine && !g.skips()
		if err == nil && covered && (!t.finished || t.ending != "") {
			explore.Failf("a group's Wait returned nil, though a task failed or was skipped")
		}
		if t.finished && t.ending != "" {
			if most++; covered {
				least++
			}
		}
		explained = explained || t.finished && t.endedWith(err)
	}
	if !explained {
		explore.Failf("a group's Wait: %v", err)
	}
	if g.mode != pool.RunAll || err == nil || g.zeroLimit {
		return
	}
	if all, ok := err.(interface{ Unwrap() []error }); !ok || len(all.Unwrap()) < least || len(all.Unwrap()) > most && !h.closing {
		explore.Failf("under RunAll, Wait should have %d to %d errors: %v", least, most, err)
	}
}

// checkContext holds at rest.
func (g *testGroup) checkContext(closing bool) {
	must := g.aborted || g.taskFailed && g.mode != pool.RunAll
	if ended := g.ctx.Err() != nil; must && !ended {
		explore.Failf("a group has failed, and its context has not ended")
	} else if ended && !must && !g.joined && !closing && !g.zeroLimit {
		explore.Failf("a group's context has ended for no reason")
	}
}
