package keys

import (
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/task"
)

// A turnJoin is where workers wait for a key's turn. A key has one only once somebody needs it.
//
// A worker that waits for a task in the backlog cannot run it out of turn. If it only lent
// its seat, the others might all take tasks that need a lock which it holds. So it helps with
// whichever task has the turn, since its own depends on each of those anyway.
type turnJoin struct {
	join.Join
	shard *shard
	queue *queue // nil once the key has no tasks; the shard's lock guards it
	// heldUp is set once a waiter has found the turn with a task that is in a later queue. Such a
	// waiter is no lender. The join's lock guards it.
	heldUp bool
}

// turnJoin returns the key's, and makes it if need be. The shard's lock is held, and needsLock
// is set.
func (q *queue) turnJoin() *join.Join {
	t := q.waiters.Load()
	if t == nil {
		t = &turnJoin{shard: q.shard, queue: q}
		t.Engine, t.Source = q.table.core.Engine, t
		q.waiters.Store(t)
	}
	return &t.Join
}

// Awaited returns where tasks wait for the turn, which the caller knows to have been held.
// The key may have finished since, and is then of no interest.
func (q *queue) Awaited() *join.Join {
	q.shard.mu.Lock()
	defer q.shard.mu.Unlock()
	if !q.lockTurn() {
		return nil
	}
	return q.turnJoin()
}

// turnStatus is that of the task that has the turn. The shard's lock is held.
func (q *queue) turnStatus() (r *task.Record, status join.Status) {
	switch {
	case q == nil:
	case q.turn == nil:
		r = q.record
	case q.turn.task != nil:
		r = q.turn.task.Record()
	}
	switch {
	case r == nil || r.Claimed():
		return nil, join.Status{State: join.Running}
	case q.turn != nil:
		return r, q.turn.task.StatusAfterKey()
	}
	return r, join.Status{State: join.Unstarted}
}

// Status is Unstarted while the task that has the turn is on the ready-queue.
func (t *turnJoin) Status() join.Status {
	t.shard.mu.Lock()
	defer t.shard.mu.Unlock()
	r, status := t.queue.turnStatus()
	t.heldUp = t.heldUp || r != nil && status.State != join.Unstarted
	return status
}

// ClaimNext claims the task that has the turn, or returns nil.
func (t *turnJoin) ClaimNext() (task.Owner, func() error) {
	t.shard.mu.Lock()
	defer t.shard.mu.Unlock()
	q := t.queue
	r, status := q.turnStatus()
	if status.State != join.Unstarted {
		return nil, nil
	}
	owner, fn := r.Claim()
	if owner != nil && q.turn == nil {
		q.record = new(task.Record) // the old one's item is stale
		q.record.Claim()
	}
	return owner, fn
}

// turnPassed has a waiter help with the new turn. It does nothing if t is nil.
func (t *turnJoin) turnPassed() {
	if t != nil {
		t.wakeLender()
	}
}

func (t *turnJoin) wakeLender() {
	t.Mu.Lock()
	defer t.Mu.Unlock()
	if t.WakeLender(); t.heldUp {
		t.heldUp = false
		t.WakeAll()
	}
}
