package pool

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/stripe"
	"github.com/leeway/leeway/internal/task"
)

// Stripes
//
// A group with no limit, whose lock many callers of Go fight over, gets stripes. Each has a lock,
// a list and a count of its own, and a call of Go needs nothing else if its stripe
//
//   - has unfinished tasks. The group is then not complete, so its settings cannot change, and its
//     watch on the parent context is in place.
//   - is open. Whoever finds no unstarted task in a stripe closes it, and it stays closed while any
//     waiter has lent its seat. So no lender misses a task that it could help with.
//
// Any other call takes the group's lock first.

const (
	// stripeAfter is how many calls of Go must have found the lock held, so that a small group
	// never pays for stripes.
	stripeAfter = 32
	// On fewer cores than minStripes, stripes gain nothing.
	minStripes, maxStripes = 4, 256
)

// A groupStripe is some of a group's tasks, and the owner of their records.
type groupStripe struct {
	mu    atom.Mutex // is taken after the group's
	group *Group
	tasks taskList
	open  bool

	_      [64]byte // only the count is for workers to write
	branch join.Branch
}

// lockToAdmit takes the group's lock, and gives the group stripes if that is due. A waiter helps
// with those in no particular order, so a pool that keeps strict order has none.
func (g *Group) lockToAdmit() {
	if g.join.Mu.TryLock() {
		return
	}
	g.join.Mu.Lock()
	if g.collisions++; g.collisions == stripeAfter && g.limit == noLimit && g.join.Engine.Bound() > 0 {
		if n := stripe.Count(min(g.join.Engine.Workers(), maxStripes)); n >= minStripes {
			g.makeStripes(n)
		}
	}
}

// makeStripes is called once at most, with the lock held.
func (g *Group) makeStripes(n int) {
	set := make(stripe.Set[groupStripe], n)
	for s := range set.All() {
		s.group = g
	}
	g.stripes.Store(&set)
}

// tryAdmit is admit without the group's lock. It reports false if the call needs that after all,
// as it does for any refusal.
func (s *groupStripe) tryAdmit(r *goCall) (queued bool) {
	s.mu.Lock()
	counted := s.open && s.branch.TryAdd()
	queued = counted && r.Refusal() == nil && s.group.pool.core.Capacity.TryAcquire(1) && r.queue(&s.tasks, s) != nil
	s.mu.Unlock()
	if counted && !queued {
		s.branch.Finish(&s.group.join)
	}
	return queued
}

// push queues the call's task, and reports false if the pool is closed. The group's lock is held.
func (s *groupStripe) push(r *goCall) (queued bool) {
	j := &s.group.join
	s.mu.Lock()
	defer s.mu.Unlock()
	s.branch.Add(j)
	if r.queue(&s.tasks, s) == nil {
		s.branch.FinishLocked(j)
		return false
	}
	s.open = !j.HasLenders()
	return true
}

// oldest returns the stripe's first unclaimed task, or else closes it. The group's lock is held.
func (s *groupStripe) oldest() *task.Record {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.tasks.oldest()
	if r == nil {
		s.open = false
	}
	return r
}

func (s *groupStripe) Run(w *engine.Worker, fn func() error) { s.group.run(w, fn, nil, &s.branch) }

func (s *groupStripe) Drop(err error) { s.group.drop(err, nil, &s.branch) }
