package join

import (
	"slices"

	"github.com/leeway/leeway/internal/list"
)

// A Trail finds the tasks that wait for one task, directly or through others. The zero value
// is ready. Its methods are called one at a time, with no join's lock held.
//
// It locks one join at a time, so a waiter that it finds may have left by then. It misses
// none: a waiter that comes later tells the follower, which walks on from there.
type Trail struct {
	joins map[*Join]*list.Node[Follower]
	order []*Join // the keys of joins, so that a schedule under exploration repeats
}

// A Follower is told, with no lock held, when a task begins to wait in a join on its trail.
type Follower interface{ TrailGrew(waiter Scope) }

// Walk calls visit for from, and then for the scope of each task that waits for a scope for
// which visit has reported true. It has f follow the joins that it passes, until Clear.
func (t *Trail) Walk(from Scope, f Follower, visit func(Scope) bool) {
	scopes := append(make([]Scope, 0, 4), from)
	for i := 0; i < len(scopes); i++ {
		s := scopes[i]
		if !visit(s) {
			continue
		}
		if s.Outer != nil {
			scopes = append(scopes, *s.Outer)
		}
		scopes = t.follow(s.Join, f, scopes)
		if s.Holds != nil {
			scopes = t.follow(s.Holds.Awaited(), f, scopes)
		}
	}
}

// follow appends the scopes of j's waiters, unless j is nil or on the trail already.
func (t *Trail) follow(j *Join, f Follower, scopes []Scope) []Scope {
	if j == nil || t.joins[j] != nil {
		return scopes
	}
	if t.joins == nil {
		t.joins = map[*Join]*list.Node[Follower]{}
	}
	node := new(list.Node[Follower])
	t.joins[j], t.order = node, append(t.order, j)
	j.Mu.Lock()
	defer j.Mu.Unlock()
	j.followers.PushBack(node, f)
	if j.status().State == Imminent { // its waiters are about to go on, and will come again if need be
		return scopes
	}
	for _, waiters := range []*list.List[*entry]{&j.forEnd, &j.others} {
		for e := range waiters.All() {
			if e.from != nil { // the caller may have yet to notice that its wait there is over
				scopes = append(scopes, Scope{Join: e.from})
			} else if s := e.caller.Scope; s != (Scope{}) {
				scopes = append(scopes, s)
			}
		}
	}
	return scopes
}

// Clear stops following the joins.
func (t *Trail) Clear() {
	for _, j := range t.order {
		j.Mu.Lock()
		j.followers.Remove(t.joins[j])
		j.Mu.Unlock()
	}
	*t = Trail{}
}

// tellFollowers is called with the lock held, and releases it meanwhile.
func (j *Join) tellFollowers(waiter Scope) {
	followers := slices.Collect(j.followers.All())
	j.Mu.Unlock()
	defer j.Mu.Lock()
	for _, f := range followers {
		f.TrailGrew(waiter)
	}
}
