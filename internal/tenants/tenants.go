// Package tenants has the tenants of a pool take turns at its workers.
//
// A tenant is like a key with several turns. A task that has one is on the ready-queue or in a seat,
// and the others are the tenant's backlog. There are as many turns as workers, so one tenant can
// use them all, and yet puts no more than that many tasks ahead of another's.
//
// The invariant: a tenant has a backlog only while all its turns are in use.
package tenants

import (
	"maps"
	"math"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// A Config describes a pool's tenants.
type Config struct {
	Engine *task.Engine
	Limit  int // on the turns of each, or zero for none
	// A backlog goes newest first always, or while a task has waited for NewestAfter, if that is set.
	NewestFirst bool
	NewestAfter time.Duration
}

// A Table holds the tenants that have unfinished tasks, and a few idle ones.
type Table struct {
	shards [64]shard
	Config
}

const noLimit = math.MaxInt

// NewTable returns an empty table.
func NewTable(c Config) *Table {
	if c.Limit == 0 {
		c.Limit = noLimit
	}
	return &Table{Config: c}
}

// A shard keeps this many idle tenants, with names of up to this length, since one with no backlog
// would otherwise come and go with every task.
const maxIdle, maxIdleName = 24, 128

type shard struct {
	mu      atom.Mutex
	byName  map[string]*tenant
	peak    int                // the most that this map has held
	idle    list.List[*tenant] // those that may stay when idle; one that gets a task is left in place
	idlers  int
	waiting atom.Owned // tasks in backlogs
	_       [80]byte
}

func (t *Table) shard(name string) *shard {
	return &t.shards[xxhash.Sum64String(name)%uint64(len(t.shards))]
}

// join returns a tenant, and counts one more of its tasks. The lock is held.
func (s *shard) join(table *Table, name string) *tenant {
	t := s.byName[name]
	if t == nil {
		t = newTenant(table, s, strings.Clone(name))
		if s.byName == nil {
			s.byName = map[string]*tenant{}
		}
		s.byName[t.name] = t
		s.peak = max(s.peak, len(s.byName))
	}
	t.tasks++
	return t
}

// leave undoes join.
func (s *shard) leave(t *tenant) {
	if t.tasks--; t.tasks > 0 || t.inIdle.Linked() {
		return
	}
	if len(t.name) <= maxIdleName {
		s.idle.PushBack(&t.inIdle, t)
		if s.idlers < maxIdle {
			s.idlers++
			return
		}
		if t = s.idle.PopFront(); t.tasks > 0 {
			return
		}
	}
	delete(s.byName, t.name)
	if len(s.byName) < s.peak/8 && s.peak > 8*maxIdle { // a map never shrinks
		s.byName, s.peak = maps.Collect(maps.All(s.byName)), len(s.byName)
	}
}

// Waiting returns how many tasks are in a backlog.
func (t *Table) Waiting() (n int) {
	for i := range t.shards {
		n += int(t.shards[i].waiting.Load())
	}
	return n
}

// Records returns those of the tasks that are in a backlog, for a shutdown to drop.
func (t *Table) Records() (records []*task.Record) {
	t.each(func(t *tenant, _ *news) {
		for _, l := range t.backlog {
			for e := range l.All() {
				records = append(records, e.task.Record())
			}
		}
	})
	return records
}

// Resized gives out the turns of workers that the pool has gained.
func (t *Table) Resized() { t.each((*tenant).grantTurns) }

func (t *Table) each(f func(*tenant, *news)) {
	for i := range t.shards {
		s := &t.shards[i]
		var n news
		s.mu.Lock()
		for _, t := range s.byName {
			f(t, &n)
		}
		s.mu.Unlock()
		n.tell()
	}
}
