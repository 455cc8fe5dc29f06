package pool

import (
	"context"

	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/delay"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/keys"
	"github.com/leeway/leeway/internal/task"
)

// A heldTask is the way of a task that may be held back from the ready-queue. It is the one
// place where features are chained.
//
// The task may be in the delay queue, then in its key's backlog, and then on the ready-queue.
// Each move is made under the lock of the queue that it leaves, whether or not the task has been
// claimed. So whoever claims it in order to drop it looks in those queues in that order, and is
// sure to find it.
type heldTask struct {
	pool     *Pool
	join     *join.Single
	level    int
	delay    *delay.Entry   // nil without one
	position *keys.Position // nil without a key

	hasDeadline bool // the task's context has one
	delayed     bool // it has yet to move on from the delay queue; the join's lock guards this
}

// newHeldTask becomes the source of j, which nobody else knows yet.
func newHeldTask(ctx context.Context, p *Pool, j *join.Single, o taskOptions) *heldTask {
	h := &heldTask{pool: p, join: j, level: o.level}
	j.Source = h
	if o.keyed {
		h.position = p.keyTable().NewPosition(o.key, o.level, j.Record)
		_, h.hasDeadline = ctx.Deadline()
	}
	if o.delay > 0 {
		h.delay, h.delayed = delay.NewEntry(h, j.Record, o.delay), true
	}
	return h
}

func (h *heldTask) Refusal() error { return h.pool.core.Refusal() }

// Put accepts the task into the first of its queues.
func (h *heldTask) Put() error {
	if h.delay != nil {
		return core.ClosedUnless(loadOrMake(&h.pool.delays, delay.NewQueue, &h.pool.core).Add(h.delay))
	}
	return core.ClosedUnless(h.position.Put())
}

// MoveOn takes a task that is due to its key, or its level.
func (h *heldTask) MoveOn() {
	if h.position != nil {
		h.position.Requeue()
		return
	}
	h.pool.core.Capacity.AddNotReady(-1)
	h.pool.core.Engine.RequeueLevel(h.level, h.join.Record.Item())
}

// MovedOn wakes the task's waiters, since it may now need their help or their seats.
func (h *heldTask) MovedOn() {
	h.join.Mu.Lock()
	defer h.join.Mu.Unlock()
	h.delayed = false
	h.join.WakeAll()
}

// remove takes out a claimed task. It reports false if that has reached the ready-queue.
func (h *heldTask) remove() bool {
	if h.position != nil { // its waiters must stop helping before the turn can pass it by
		h.join.Mu.Lock()
		h.join.WakeAll()
		h.join.Mu.Unlock()
	}
	removed := h.delay != nil && h.pool.delays.Load().Remove(h.delay) || h.position != nil && h.position.LeaveBacklog()
	if removed {
		h.pool.core.Capacity.AddNotReady(-1)
	}
	return removed
}

// Status follows the task through its queues.
func (h *heldTask) Status() join.Status {
	status := h.join.Status()
	switch {
	case status.State != join.Unstarted:
	case h.delayed:
		status.State = join.Timed
	case h.position != nil:
		if turn := h.position.Behind(); turn != nil {
			return join.Status{Behind: turn, HasDeadline: h.hasDeadline}
		}
	}
	return status
}

// ClaimNext is called only once Status has said Unstarted, when the task is on the ready-queue.
func (h *heldTask) ClaimNext() (task.Owner, func() error) { return h.join.ClaimNext() }
