//go:build leeway_explore

package pool_test

import (
	"errors"
	"slices"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// The pool is at rest when no thread can move. Tasks may still be running, held by
// their scripts. Whatever is blocked or queued then must have a reason to be.

// A blockingCall is a call in progress.
type blockingCall struct {
	name      string
	hasReason func() bool // to be blocked, at rest
}

func (h *harness) beginCall(name string, hasReason func() bool) (end func()) {
	call := &blockingCall{name, hasReason}
	h.calls = append(h.calls, call)
	return func() { h.calls = slices.DeleteFunc(h.calls, func(c *blockingCall) bool { return c == call }) }
}

// wasAccepted, and the five after it, hold only at rest. A Go from the group's own
// task then blocks only to wait for the new one, unless that task has left its slot lent.
func (h *harness) wasAccepted(t *testTask) bool {
	return t.started || t.answer == accepted || t.answer == pending && t.inOwnGroup() && !h.gaveUp
}

// isUnsure reports whether t may be accepted, refused or neither.
func (h *harness) isUnsure(t *testTask) bool {
	return !h.wasAccepted(t) && (t.answer == unsure || t.answer == pending && t.mayBorrow)
}

func (h *harness) isQueued(t *testTask) bool {
	return h.wasAccepted(t) && !t.started && !h.mayBeDropped(t)
}

func (h *harness) mayBeQueued(t *testTask) bool {
	dropped := h.pastDeadline() || t.cancelled() || t.group.skips()
	return (h.wasAccepted(t) || h.isUnsure(t) || t.answer == unknown) && !t.started && !dropped && t.reportedOver == ""
}

func (h *harness) mayBeUnfinished(t *testTask) bool { return t.running() || h.mayBeQueued(t) }

func (h *harness) anyUnfinished(among func(*testTask) bool) bool {
	return slices.ContainsFunc(h.tasks, func(t *testTask) bool { return among(t) && h.mayBeUnfinished(t) })
}

// settle lets the pool come to rest, and checks it.
func (h *harness) settle() {
	explore.Settle()
	for _, call := range h.calls {
		if !call.hasReason() {
			explore.Failf("lost wake-up: %s is blocked for no reason", call.name)
		}
	}
	seated := h.count(func(t *testTask) bool { return t.running() && t.waits == 0 })
	if seated < h.workers && (!h.mayBePaused || h.closing) && h.count(h.isReady) > 0 {
		explore.Failf("lost wake-up: a task is queued beside a free seat")
	}
	if n, capacity := h.count(h.isQueued), h.scenario.capacity; capacity > 0 && n > capacity && !h.mayOverfill {
		explore.Failf("%d tasks are queued, with a capacity of %d", n, capacity)
	}
	for _, g := range h.groups {
		g.checkContext(h.closing)
	}
	h.checkStats()
}

// isReady reports whether t is queued, and waits for no other task of its key.
func (h *harness) isReady(t *testTask) bool {
	return h.isQueued(t) && !h.keyIsBusy(t)
}

func (h *harness) checkStats() {
	st := h.pool.Stats()
	within := func(what string, got, least, most int) {
		if got < least || got > most {
			explore.Failf("at rest %s is %d, want %d to %d: %+v", what, got, least, most, st)
		}
	}
	exactly := func(what string, got int, is func(*testTask) bool) { within(what, got, h.count(is), h.count(is)) }
	answered := func(a answer) int {
		return h.count(func(t *testTask) bool { return t.answer == a && !h.wasAccepted(t) })
	}

	if h.hasLoops { // a participant may wait out a pause between two items
		within("Queued", st.Queued, 0, h.count(h.mayBeQueued))
		if !h.mayBePaused {
			exactly("Running", st.Running, (*testTask).running)
		}
		return
	}
	sure, maybe := h.count(h.wasAccepted), h.count(h.isUnsure)
	all := sure + answered(unknown) + answered(refused)
	within("Submitted", int(st.Submitted), sure, sure+answered(unknown)+maybe)
	within("Submitted + Refused", int(st.Submitted+st.Refused), all, all+answered(notQueued)+maybe+h.streams)
	within("Queued", st.Queued, h.count(h.isQueued), h.count(h.mayBeQueued))
	exactly("Running", st.Running, (*testTask).running)
	exactly("Completed", int(st.Completed), func(t *testTask) bool { return t.finished })
	exactly("Panicked", int(st.Panicked), func(t *testTask) bool { return t.finished && t.ending == "panic" })
	left := int(st.Submitted-st.Completed) - st.Queued - st.Running
	within("Dropped", int(st.Dropped), left, left)
}

// finish lets every task end, and closes the pool. The explorer then checks that no
// thread is left, such as a watch on a context that has not ended.
func (h *harness) finish() {
	h.open = true
	for h.settle(); h.mayBePaused; h.settle() {
		h.endPause(h.pool.Resume)
	}
	if h.threads > 0 || h.count((*testTask).running) > 0 {
		explore.Await(func() bool { return false }) // for the explorer's report of the deadlock
	}
	if h.checkReports(int(h.pool.Stats().Dropped)); h.closing {
		h.checkValuesAreClosed("in a closed pool at rest")
	}
	if h.scenario.capacity > 0 && !h.closing {
		h.checkAllRoomIsBack()
	}
	(&scriptRunner{harness: h}).close()
	h.expire()
	for _, g := range h.groups {
		if g.abort != nil {
			g.abort()
		}
	}
	explore.Settle()
}

func (h *harness) checkAllRoomIsBack() {
	h.pool.Pause()
	for i, capacity := 0, h.scenario.capacity; i <= capacity; i++ {
		if err := h.pool.TrySubmit(func() {}); errors.Is(err, pool.ErrFull) != (i == capacity) {
			explore.Failf("in the end, with %d tasks queued and a capacity of %d, TrySubmit returns %v", i, capacity, err)
		}
	}
}
