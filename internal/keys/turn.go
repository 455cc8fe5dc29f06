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

// turnRecord returns the record of the task that has the turn. The shard's lock is held.
func (q *queue) turnRecord() *task.Record {
	if q.turn != nil {
		return q.turn.record
	}
	return q.record
}

// Status is Unstarted while the task that has the turn is queued.
func (t *turnJoin) Status() join.Status {
	t.shard.mu.Lock()
	defer t.shard.mu.Unlock()
	if t.queue != nil && !t.queue.turnRecord().Claimed() {
		return join.Status{State: join.Unstarted}
	}
	return join.Status{State: join.Running}
}

// ClaimNext claims the task that has the turn, or returns nil.
func (t *turnJoin) ClaimNext() (task.Owner, func() error) {
	t.shard.mu.Lock()
	defer t.shard.mu.Unlock()
	q := t.queue
	if q == nil {
		return nil, nil
	}
	owner, fn := q.turnRecord().Claim()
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
	t.WakeLender()
}
