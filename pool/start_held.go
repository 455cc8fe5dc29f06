package pool

import (
	"context"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/delay"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/overload"
	"github.com/leeway/leeway/internal/task"
)

// A heldTask is the way of a task that may be held back from the ready-queue. It is the one
// place where features are chained:
//
//	the delay queue → its key's backlog → its tenant's backlog → the order → the ready-queue
//
// Each move is made under the lock of the queue that the task leaves, whether or not it has been
// claimed. So whoever claims it in order to drop it looks in those queues in that order, and is
// sure to find it. A task that is tried again has a new heldTask for each attempt.
type heldTask struct {
	pool   *Pool
	join   *join.Single
	record *task.Record
	turns
	delay *delay.Entry    // nil without one
	share *capacity.Share // nil without both a tenant and a capacity
	order *orderedTask    // nil unless the pool's order starts it

	lastErr     error // of the attempt before this, which has left it the key's turn
	level       int32
	delayed     atom.Bool // it has yet to move on from the delay queue
	hasDeadline bool      // its wait will end at some time
}

type orderedTask struct {
	entry    overload.Entry
	deadline overload.Deadline // if the pool sheds
}

// newHeldTask returns the way of the task of r, for which callers wait in j. before is the attempt
// that has just failed, or nil.
func newHeldTask(ctx context.Context, p *Pool, j *join.Single, r *task.Record, o taskOptions, before *retries) *heldTask {
	h := &heldTask{pool: p, join: j, record: r, level: int32(o.level), hasDeadline: p.shedder != nil}
	if _, ok := ctx.Deadline(); ok {
		h.hasDeadline = true
	}
	var since time.Duration
	if p.shedder != nil || o.tenanted && p.order != nil {
		h.order, since = new(orderedTask), clock.Add(clock.Now(), o.delay)
	}
	if p.shedder != nil {
		h.order.deadline.Due = clock.Add(since, p.shedder.MaxWait)
	}
	if o.tenanted {
		if h.tenant = p.tenantTable().NewEntry(o.tenant, h, o.level, since); p.core.Capacity != nil {
			h.share = h.tenant.Share()
		}
	}
	if o.delay > 0 || before != nil {
		h.delay = delay.NewEntry(h, r, o.delay)
		h.delayed.Store(true)
	}
	if before != nil {
		h.position, h.lastErr = before.position, before.lastErr
	} else if o.keyed {
		h.position = p.keyTable().NewPosition(o.key, h)
	}
	return h
}

func (h *heldTask) Record() *task.Record { return h.record }

// sheds reports whether the task has a deadline for its start.
func (h *heldTask) sheds() bool { return h.pool.shedder != nil }

func (h *heldTask) Refusal() error {
	err := h.pool.core.Refusal()
	if err == nil && h.sheds() && h.order.deadline.Passed() {
		return ErrOverloaded
	}
	return err
}

func (h *heldTask) AtExpiry(f func()) (stop func()) {
	if !h.sheds() {
		return func() {}
	}
	timer := atom.AfterDelay(clock.Until(h.order.deadline.Due), f)
	return func() { timer.Stop() }
}

// Put accepts the task into the first of its queues. From then until it reaches the last it is
// counted as not ready, and, unless it has had an item for an earlier attempt, as unqueued.
func (h *heldTask) Put() error {
	p, isNew, accepted := h.pool, h.lastErr == nil, false
	p.core.Capacity.AddNotReady(1)
	if h.delay != nil {
		accepted = loadOrMake(&p.delays, delay.NewQueue, &p.core).Add(h.delay, isNew)
	} else {
		accepted = h.delayEnded(true)
	}
	if !accepted {
		p.core.Capacity.AddNotReady(-1)
	} else if isNew {
		p.unqueued.Add(1)
	}
	return core.ClosedUnless(accepted)
}

func (h *heldTask) MoveOn() { h.delayEnded(false) }

func (h *heldTask) delayEnded(isNew bool) bool {
	if h.position != nil && h.lastErr == nil {
		return h.position.Put(isNew)
	}
	return h.KeyTurnCame(isNew)
}

func (h *heldTask) KeyTurnCame(isNew bool) bool {
	if h.tenant != nil {
		return h.tenant.Put(isNew)
	}
	return h.TenantTurnCame(isNew)
}

func (h *heldTask) TenantTurnCame(isNew bool) (accepted bool) {
	p := h.pool
	p.unqueued.Add(-1) // first, so that Stats never counts it twice
	if h.ordered() {
		h.order.entry.FromBacklog = h.position.Waited() || h.tenant.Waited()
		accepted = p.order.Put(&h.order.entry, h.record, int(h.level), isNew)
	} else {
		accepted = p.core.Engine.Put(int(h.level), h.record.Item(), isNew)
	}
	if accepted {
		p.core.Capacity.AddNotReady(-1)
	} else {
		p.unqueued.Add(1)
	}
	return accepted
}

// ordered reports whether the pool's order starts the task. Under LIFO that is only so that tenants
// take turns.
func (h *heldTask) ordered() bool { return h.order != nil && (!h.pool.teams.LIFO || h.tenant != nil) }

// MovedOn wakes the task's waiters, since it may now need their help or their seats.
func (h *heldTask) MovedOn() {
	h.delayed.Store(false)
	h.wakeWaiters()
	h.position.MovedOn()
}

func (h *heldTask) wakeWaiters() {
	h.join.Mu.Lock()
	defer h.join.Mu.Unlock()
	h.join.WakeAll()
}

// remove takes a claimed task out of the queues that hold it back. It reports false if it has
// passed them all.
func (h *heldTask) remove() bool {
	if h.position != nil || h.tenant != nil { // its waiters must stop helping before a turn can pass it by
		h.wakeWaiters()
	}
	removed := h.delay != nil && h.pool.delays.Load().Remove(h.delay) ||
		h.position != nil && h.position.LeaveBacklog() || h.tenant != nil && h.tenant.LeaveBacklog()
	if removed {
		h.pool.core.Capacity.AddNotReady(-1)
	}
	return removed
}

// stopWaiting is for a claimed task that nothing holds back, and that is about to begin or be
// dropped.
func (h *heldTask) stopWaiting() {
	if h.ordered() {
		h.pool.order.Remove(&h.order.entry)
	}
	if h.sheds() {
		h.pool.shedder.Remove(&h.order.deadline)
	}
	if h.share != nil {
		h.pool.core.Capacity.ReleaseShare(h.share)
	}
}

// Status follows the task through its queues.
func (h *heldTask) Status() join.Status {
	status := h.join.Status()
	if status.State != join.Unstarted {
		return status
	}
	if h.delayed.Load() { // it is in no later queue, so those cannot say what holds it back
		return join.Status{State: join.Timed}
	}
	if h.position != nil {
		if turn := h.position.Behind(); turn != nil {
			return join.Status{Behind: turn, HasDeadline: h.hasDeadline}
		}
	}
	return h.StatusAfterKey()
}

func (h *heldTask) StatusAfterKey() join.Status {
	if h.delayed.Load() {
		return join.Status{State: join.Timed}
	}
	if h.tenant != nil {
		if turn := h.tenant.Behind(); turn != nil {
			return join.Status{Behind: turn, HasDeadline: h.hasDeadline}
		}
	}
	return join.Status{State: join.Unstarted}
}

// ClaimNext looks at the status again, since this may be a later attempt than the waiter has seen.
func (h *heldTask) ClaimNext() (task.Owner, func() error) {
	if h.lastErr != nil && h.StatusAfterKey().State != join.Unstarted {
		return nil, nil
	}
	return h.join.ClaimNext()
}
