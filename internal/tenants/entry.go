package tenants

import (
	"time"

	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// A Task is what waits for a tenant's turn.
type Task interface {
	Record() *task.Record
	// TenantTurnCame puts the task in its next queue, with the shard's lock held. That may fail only
	// if the task is new.
	TenantTurnCame(isNew bool) bool
	// MovedOn follows it, with no lock held, if Behind has returned a join.
	MovedOn()
}

// An Entry is one task's place among its tenant's. The shard's lock guards it. Leave must be its
// last use.
type Entry struct {
	table  *Table
	shard  *shard
	name   string
	tenant *tenant // nil until it is needed
	task   Task
	since  time.Duration // when its wait began, by clock.Now
	list   *list.List[*Entry]
	node   list.Node[*Entry]

	level   uint8
	state   state
	waited  bool
	awaited bool
	lent    int32 // how deep its task is in waits; only that task uses this
}

type state uint8

const (
	noTurn state = iota // it has yet to be put, or has lent its turn, or has left
	inBacklog
	hasTurn
)

// NewEntry returns an entry for a task. That is nil if it is running from the start.
func (t *Table) NewEntry(name string, task Task, level int, since time.Duration) *Entry {
	return &Entry{table: t, shard: t.shard(name), name: name, task: task, level: uint8(level), since: since}
}

// lock locks the shard, and returns the tenant.
func (e *Entry) lock() *tenant {
	e.shard.mu.Lock()
	if e.tenant == nil {
		e.tenant = e.shard.join(e.table, e.name)
	}
	return e.tenant
}

// Share returns the tenant's share of the pool's capacity.
func (e *Entry) Share() *capacity.Share {
	defer e.shard.mu.Unlock()
	return &e.lock().share
}

// Put gives the task a turn if one is free, and else adds it to the backlog. It reports false if the
// task is new and the pool is closing.
func (e *Entry) Put(isNew bool) bool {
	t := e.lock()
	defer e.shard.mu.Unlock()
	switch {
	case isNew && e.table.Engine.Closed(): // so nothing is added after a shutdown's call of Records
		return false
	case t.waiting == 0 && t.hasFreeTurn():
		return t.giveTurn(e, isNew)
	}
	e.waited = true
	t.addToBacklog(e, 1+int(e.level))
	return true
}

// Waited reports whether a task that is given a turn was in the backlog. A nil entry never was.
func (e *Entry) Waited() bool { return e != nil && e.waited }

// TryTurn gives a turn to a task that is running from the start, if one is free.
func (e *Entry) TryTurn() bool {
	t := e.lock()
	defer e.shard.mu.Unlock()
	if t.waiting == 0 && t.hasFreeTurn() {
		t.turns++
		e.state = hasTurn
	}
	return e.state == hasTurn
}

// Behind is for a worker that waits for a task which has been put. It gives the task a turn, and
// returns nil, unless the limit forbids that. It then returns the join in which to wait for one.
func (e *Entry) Behind() *join.Join {
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	t := e.tenant
	if e.state != inBacklog {
		return nil
	}
	if t.turns < e.table.Limit { // so no other is awaited
		t.giveTurn(e, false)
		return nil
	}
	if !e.awaited {
		e.awaited = true
		t.unlist(e)
		t.addToBacklog(e, 0)
	}
	if t.waiters == nil {
		t.waiters = &join.Join{Engine: e.table.Engine, Source: t}
	}
	return t.waiters
}

// LeaveBacklog takes out a task that the caller has claimed. It reports false if the task is not
// there.
func (e *Entry) LeaveBacklog() bool {
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	if e.state != inBacklog {
		return false
	}
	e.tenant.unlist(e)
	e.state = noTurn
	return true
}

// Lend passes on the turn of a running task that begins to wait.
func (e *Entry) Lend() {
	if e.lent++; e.lent == 1 {
		e.passTurn(false)
	}
}

// TakeBack ends Lend.
func (e *Entry) TakeBack() {
	if e.lent--; e.lent == 0 {
		e.lock().turns++
		e.state = hasTurn
		e.shard.mu.Unlock()
	}
}

// Leave is for a task that has ended, and is in no backlog. It does nothing if e is nil. The caller
// must hold no lock.
func (e *Entry) Leave() {
	if e != nil {
		e.passTurn(true)
	}
}

func (e *Entry) passTurn(leave bool) {
	var n news
	e.shard.mu.Lock()
	t := e.tenant
	if e.state == hasTurn {
		t.unlist(e)
		t.turns--
		e.state = noTurn
		t.grantTurns(&n)
	}
	if leave && t != nil {
		e.shard.leave(t)
		e.tenant, e.task = nil, nil
	}
	e.shard.mu.Unlock()
	n.tell()
}
