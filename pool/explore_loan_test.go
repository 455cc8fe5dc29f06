//go:build leeway_explore

package pool_test

import (
	"slices"

	"github.com/leeway/leeway/internal/explore"
)

// loans is what a harness knows of who waits for whom, and so of who may borrow a group's slot.
type loans struct {
	waiters []*waiter
	gaveUp  bool // a wait has been given up, so a lender may run beside its borrower
}

// A waiter is a wait in progress, by a task or a stream's source.
type waiter struct {
	self   *testTask
	awaits func(*testTask) bool
}

// self returns the caller as others wait for it, or nil.
func (c *scriptRunner) self() *testTask {
	if c.source != nil {
		return &c.source.reader
	}
	return c.task
}

// waitFor precedes a call that waits for some tasks.
func (c *scriptRunner) waitFor(awaits func(*testTask) bool) (end func()) {
	back, w := c.leaveSeat(), &waiter{c.self(), awaits}
	if w.self == nil || c.scenario.limit == 0 {
		return back
	}
	c.waiters = append(c.waiters, w)
	c.noteLenders()
	return func() {
		c.waiters = slices.DeleteFunc(c.waiters, func(o *waiter) bool { return o == w })
		back()
	}
}

// noteLenders marks the calls of Go that may now borrow a slot.
func (h *harness) noteLenders() {
	for _, t := range h.tasks {
		if t.group != nil && t.answer == pending && t.group.limit > 0 && h.actsFor(t.caller.self(), t.group) {
			t.mayBorrow = true
		}
	}
}

// actsFor reports whether one of g's tasks is caller, or waits for it through any others.
func (h *harness) actsFor(caller *testTask, g *testGroup) bool {
	found := []*testTask{caller}
	for i := 0; caller != nil && i < len(found); i++ {
		if found[i].group == g {
			return true
		}
		for _, w := range h.waiters {
			if w.awaits(found[i]) && !slices.Contains(found, w.self) {
				found = append(found, w.self)
			}
		}
	}
	return false
}

// hasOnlySlot reports whether t's group has one slot, which t cannot have borrowed.
func (t *testTask) hasOnlySlot() bool { return t.group != nil && t.group.limit == 1 && !t.mayBorrow }

// slotsInUse leaves out tasks that may have borrowed theirs.
func (h *harness) slotsInUse(g *testGroup) int {
	return h.count(func(t *testTask) bool { return t.group == g && t.answer == accepted && !t.finished && !t.mayBorrow })
}

// checkLimit follows the start of one of g's tasks. Of those that share a slot, one has not
// borrowed it, and all but one are waiting.
func (h *harness) checkLimit(g *testGroup) {
	owners := h.count(func(t *testTask) bool { return t.group == g && t.running() && !t.mayBorrow })
	busy := h.count(func(t *testTask) bool {
		return t.group == g && t.running() && t.waits == 0 && (!h.gaveUp || !t.hasWaited)
	})
	if n, limit := max(owners, busy), g.limit; limit > 0 && n > limit {
		explore.Failf("%d of a group's tasks run at once, with a limit of %d", n, limit)
	}
}

// slotsMayBeTaken reports, at rest, whether t's group may be at its limit without t.
func (h *harness) slotsMayBeTaken(t *testTask) bool {
	others := h.count(func(o *testTask) bool { return o != t && o.group == t.group && h.mayBeUnfinished(o) })
	return t.group != nil && t.group.limit > 0 && others >= t.group.limit
}
