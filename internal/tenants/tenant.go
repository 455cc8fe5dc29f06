package tenants

import (
	"slices"

	"github.com/leeway/leeway/internal/capacity"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// A tenant is the unfinished tasks of one name. The shard's lock guards it.
type tenant struct {
	table  *Table
	shard  *shard
	name   string
	tasks  int // the entries that have joined it
	inIdle list.Node[*tenant]
	share  capacity.Share

	// turns is how many are in use. A task that comes back from a wait takes its turn at once, so
	// for a while there may be too many.
	turns   int
	backlog []list.List[*Entry] // oldest first: those that a worker waits for, and then one for each level
	waiting int                 // its length

	// Under a limit a worker that waits for a task in the backlog cannot run that out of turn. It
	// waits in this join, and helps with the tasks that have turns.
	waiters *join.Join
	queued  list.List[*Entry] // those tasks, if they may be unclaimed
}

func newTenant(table *Table, s *shard, name string) *tenant {
	return &tenant{table: table, shard: s, name: name}
}

func (t *tenant) hasFreeTurn() bool {
	return t.turns < min(t.table.Limit, t.table.Engine.Workers())
}

// addToBacklog adds e to one of the lists.
func (t *tenant) addToBacklog(e *Entry, i int) {
	if t.backlog == nil {
		t.backlog = make([]list.List[*Entry], 1+t.table.Engine.Levels())
	}
	e.state, e.list = inBacklog, &t.backlog[i]
	e.list.PushBack(&e.node, e)
	t.waiting++
	t.shard.waiting.Add(1)
}

// unlist takes e out of the backlog, or of queued.
func (t *tenant) unlist(e *Entry) {
	if e.list == nil {
		return
	}
	e.list.Remove(&e.node)
	if e.list = nil; e.state == inBacklog {
		t.waiting--
		t.shard.waiting.Add(^uint64(0))
	}
}

// giveTurn moves a task on to its next queue, which can fail only if it is new.
func (t *tenant) giveTurn(e *Entry, isNew bool) bool {
	if !e.task.TenantTurnCame(isNew) {
		return false
	}
	t.unlist(e)
	t.turns++
	if e.state = hasTurn; t.table.Limit != noLimit {
		e.list = &t.queued
		t.queued.PushBack(&e.node, e)
	}
	return true
}

// next returns the task of the backlog that may have a turn, or nil. One that a worker waits for
// goes first, and is bound only by the limit, since it will run in that worker's seat.
func (t *tenant) next() *Entry {
	switch {
	case t.waiting == 0:
		return nil
	case !t.backlog[0].Empty() && t.turns < t.table.Limit:
		return t.backlog[0].Front()
	case !t.hasFreeTurn():
		return nil
	}
	level := &t.backlog[slices.IndexFunc(t.backlog, func(l list.List[*Entry]) bool { return !l.Empty() })]
	if t.table.NewestFirst || t.overloaded() {
		return level.Back()
	}
	return level.Front()
}

func (t *tenant) overloaded() bool {
	if t.table.NewestAfter == 0 {
		return false
	}
	since := clock.Now() - t.table.NewestAfter
	return slices.ContainsFunc(t.backlog, func(l list.List[*Entry]) bool { return !l.Empty() && l.Front().since <= since })
}

// grantTurns restores the invariant. The caller must tell the news once it holds no lock.
func (t *tenant) grantTurns(n *news) {
	for e := t.next(); e != nil; e = t.next() {
		t.giveTurn(e, false)
		if e.awaited {
			n.moved = append(n.moved, e.task)
		}
		if t.waiters != nil {
			n.joins = append(n.joins, t.waiters)
		}
	}
}

// news is whom to wake because tasks have been given turns.
type news struct {
	moved []Task
	joins []*join.Join
}

func (n *news) tell() {
	for _, task := range n.moved {
		task.MovedOn()
	}
	for _, j := range n.joins {
		j.Mu.Lock()
		j.WakeLender()
		j.Mu.Unlock()
	}
}

// firstQueued returns the record of an unclaimed task that has a turn, or nil.
func (t *tenant) firstQueued() *task.Record {
	t.shard.mu.Lock()
	defer t.shard.mu.Unlock()
	for !t.queued.Empty() {
		e := t.queued.Front()
		if r := e.task.Record(); !r.Claimed() {
			return r
		}
		t.unlist(e)
	}
	return nil
}

// Status is Unstarted while a task that has a turn is queued.
func (t *tenant) Status() join.Status {
	if t.firstQueued() != nil {
		return join.Status{State: join.Unstarted}
	}
	return join.Status{State: join.Running}
}

// ClaimNext claims such a task, or returns nil.
func (t *tenant) ClaimNext() (task.Owner, func() error) {
	if r := t.firstQueued(); r != nil {
		return r.Claim()
	}
	return nil, nil
}
