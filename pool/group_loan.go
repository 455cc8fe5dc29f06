package pool

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// A seeker looks for a slot that a call of Go may borrow.
//
// What a task waits for acts for that task. So the call may borrow from any of the group's tasks
// that is its caller, or waits for its caller, directly or through others. Otherwise each would
// wait for the other. The seeker looks when the call blocks, and again whenever one more task
// begins to wait for it, or a slot that it has found lent comes back.
type seeker struct {
	wait  *slotWait
	scope join.Scope // the caller's

	mu      atom.Mutex // guards the rest, and is taken before any other lock
	trail   join.Trail
	wants   []*want
	stopped bool
}

// A want lists a seeker in a slot that is lent to another.
type want struct {
	slot *slot
	node list.Node[*seeker]
}

// A loan is what a call that has borrowed a slot waits for. The group's lock guards its fields.
type loan struct {
	single   join.Single  // complete once the loan has ended
	record   *task.Record // of the borrower's task
	returned *slot        // the lender's, once the loan has ended
}

// TrailGrew has the seeker look again, if the new waiter leads to one of the group's tasks. It
// cannot borrow on the way there, since the wait that put a join on the trail may be over.
func (k *seeker) TrailGrew(waiter join.Scope) {
	found := false
	k.mu.Lock()
	k.trail.Walk(waiter, k, func(waiter join.Scope) (lookFurther bool) {
		found = found || k.slotOf(waiter) != nil
		return !found && !k.stopped
	})
	k.mu.Unlock()
	if found {
		k.seek()
	}
}

// slotOf returns nil unless the waiter is one of the group's tasks.
func (k *seeker) slotOf(waiter join.Scope) *slot {
	if s, ok := waiter.Holds.(*slot); ok && s.group == k.wait.group {
		return s
	}
	return nil
}

// seek borrows a slot for the call, if it can. Any goroutine may call it, with no lock held.
func (k *seeker) seek() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.forget()
	k.trail.Walk(k.scope, k, func(waiter join.Scope) (lookFurther bool) {
		s := k.slotOf(waiter)
		if s == nil || k.stopped {
			return !k.stopped
		}
		k.stopped = k.borrow(s)
		return false
	})
}

// borrow takes s if it is free to lend, and else asks for it. It reports whether the call has an
// answer.
func (k *seeker) borrow(s *slot) (answered bool) {
	b, g := k.wait, s.group
	g.join.Mu.Lock()
	defer g.join.Mu.Unlock()
	switch {
	case b.answered:
	case s.canLend():
		b.loan = new(loan)
		b.loan.single.Init(g.join.Engine, &b.loan.single, nil)
		b.give(s.lend())
	default:
		w := &want{slot: s}
		s.wanted.PushBack(&w.node, k)
		k.wants = append(k.wants, w)
	}
	return b.answered
}

func (k *seeker) stop() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.stopped = true
	k.forget()
}

// forget undoes what the last search has asked to hear of. k.mu is held.
func (k *seeker) forget() {
	k.trail.Clear()
	if len(k.wants) > 0 {
		mu := &k.wait.group.join.Mu
		mu.Lock()
		for _, w := range k.wants {
			w.slot.wanted.Remove(&w.node)
		}
		mu.Unlock()
		k.wants = nil
	}
}

// awaitLoan waits for the borrower's task as for a future, until the loan ends. It then offers
// the lender's slot to the seekers that want it. No lock is held.
func (b *slotWait) awaitLoan() {
	l := b.loan
	l.single.Mu.Lock()
	l.single.Record = l.record
	b.caller.Wait(&l.single.Join, join.GiveUp{})
	l.single.Mu.Unlock()

	mu := &b.group.join.Mu
	mu.Lock()
	for s := l.returned; s != nil && s.canLend() && !s.wanted.Empty(); mu.Lock() {
		next := s.wanted.PopFront()
		mu.Unlock()
		next.seek()
	}
	mu.Unlock()
}
