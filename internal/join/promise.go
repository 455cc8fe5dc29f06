package join

import (
	"sync"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/task"
)

// A Promise is the end of one task. Most are awaited by nobody, or by one goroutine that
// sleeps or has the task run in its seat. So a promise is one word, and gets a join only when somebody needs that. The zero value
// is unfinished.
type Promise struct {
	waiters atom.Pointer[waiters] // nil, then a sleeper's or a join's or first one and then the other, then finished
}

// waiters says whom Finish must wake. It never changes, and one CAS replaces it.
type waiters struct {
	sleeper *sleeper
	join    *Single
}

var finished = new(waiters)

type sleeper struct {
	alone waiters // names only this sleeper
	atom.Parker
}

var sleepers = sync.Pool{New: func() any {
	s := new(sleeper)
	s.alone.sleeper = s
	return s
}}

// Finished reports whether Finish has been called.
func (p *Promise) Finished() bool { return p.waiters.Load() == finished }

// Finish must be called once.
func (p *Promise) Finish() {
	w := p.waiters.Swap(finished)
	if w == nil {
		return
	}
	if w.join != nil {
		w.join.Finish(1)
	}
	if w.sleeper != nil {
		w.sleeper.Send()
	}
}

// TryWait is a wait that is never given up, for a promise that has no waiter yet. r is its task's
// record, which is on e's ready-queue unless it has been claimed. TryWait reports false if the
// caller must wait in the join instead.
func (p *Promise) TryWait(e *task.Engine, r *task.Record) bool {
	if p.waiters.Load() != nil {
		return false
	}
	if w := e.Current(); w != nil {
		if !r.Claimed() && !w.Suspended() && !w.MustCheckIn() {
			Of(w).runErrand(e, r)
		}
		return p.Finished()
	}
	if currentAgent() != nil {
		return false
	}
	s := sleepers.Get().(*sleeper)
	first := p.waiters.CompareAndSwap(nil, &s.alone)
	if first {
		s.Wait()
	}
	sleepers.Put(s)
	return first
}

// Join returns the promise's join, or nil if the promise is finished. r is its task's record.
func (p *Promise) Join(e *task.Engine, r *task.Record) *Single {
	for {
		old := p.waiters.Load()
		if old == finished || old != nil && old.join != nil {
			return old.join
		}
		both := new(struct { // in one allocation
			waiters
			single Single
		})
		both.single.Init(e, &both.single, r)
		if both.join = &both.single; old != nil {
			both.sleeper = old.sleeper
		}
		if p.waiters.CompareAndSwap(old, &both.waiters) {
			return both.join
		}
	}
}
