package pool

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// Slots
//
// Each task of a group with a limit has a slot, from before it is queued until it has finished.
// A task that waits does not need its slot meanwhile, so it lends it to a call of Go that it
// waits for (see group_loan.go). The new task is the borrower, and may lend it on. The tasks
// that share a slot form a chain, of which only the last may lend. So
//
//	used = the number of chains ≤ limit
//
// A loan ends when the borrower finishes, when every task before it in the chain has, or when
// another slot comes free for it. The call of Go returns then.

const noLimit = -1

// slots is a group's limit at work. The group's lock guards it, and every slot.
type slots struct {
	used int
	free []*slot // for reuse
	// queue has the calls that wait for a slot of their own, borrowers included, oldest first.
	// A call that has got one and needs room stays until it is in the capacity's wait queue, so
	// that no later call passes it on the way.
	queue        list.List[*slotWait]
	waitingTasks atom.Int32 // the pool's tasks among them that have borrowed nothing
}

// A slot is one task's hold on a slot, and the owner of its record. It is nil in a group with
// no limit.
type slot struct {
	group            *Group
	lender, borrower *slot     // its neighbours in the chain
	wait             *slotWait // of the call that got it, while that is in the queue
	released         bool
	reusable         bool               // its task has ended without a wait, so no seeker can know of it
	wanted           list.List[*seeker] // those that could borrow it, once it is back
}

func (g *Group) hasFreeSlot() bool { return g.limit == noLimit || g.slots.used < g.limit }

func (g *Group) takeFreeSlot() *slot {
	g.slots.used++
	last := len(g.slots.free) - 1
	if last < 0 {
		return &slot{group: g}
	}
	s := g.slots.free[last]
	g.slots.free, s.released = g.slots.free[:last], false
	return s
}

// grantSlots gives free slots to the calls in the queue. It queues their tasks on their behalf,
// so those are in the order in which the calls blocked.
func (g *Group) grantSlots() {
	for !g.slots.queue.Empty() && g.hasFreeSlot() {
		switch b := g.slots.queue.Front(); {
		case b.slot == nil:
			b.give(g.takeFreeSlot())
		case b.slot.lender != nil:
			g.slots.used++
			b.slot.lender.borrower = nil
			b.slot.endLoan()
		default: // it is on its way to get room
			return
		}
	}
}

// canLend reports whether s is the last of its chain.
func (s *slot) canLend() bool { return s.borrower == nil && !s.released }

func (s *slot) lend() *slot {
	s.borrower = &slot{group: s.group, lender: s}
	return s.borrower
}

// endLoan lets the call that borrowed s return.
func (s *slot) endLoan() {
	l := s.wait.loan
	l.returned, s.lender = s.lender, nil
	s.leaveQueue()
	l.single.Finish(1)
}

func (s *slot) leaveQueue() {
	if s.wait != nil {
		s.group.slots.queue.Remove(&s.wait.inQueue)
		s.wait = nil
	}
}

// release takes s out of its chain, when its task has finished or been refused. The caller must
// then call grantSlots, unless the queue is empty.
func (s *slot) release() {
	if s == nil {
		return
	}
	lender, borrower := s.lender, s.borrower
	s.released, s.borrower = true, nil
	if borrower != nil {
		borrower.lender = lender
	}
	switch {
	case lender != nil:
		lender.borrower = borrower
		s.endLoan()
	case borrower != nil:
		borrower.endLoan()
	default:
		s.group.slots.used--
		s.leaveQueue()
		if s.reusable {
			s.reusable, s.group.slots.free = false, append(s.group.slots.free, s)
		}
	}
}

// letOthersPass is for a call that needed room, and has been queued or is in the capacity's wait
// queue.
func (s *slot) letOthersPass() {
	if s != nil && s.lender == nil {
		s.leaveQueue()
		s.group.grantSlots()
	}
}

// queued lets the call that has borrowed s, if any, run its task.
func (s *slot) queued(r *task.Record) {
	if s != nil && s.lender != nil {
		s.wait.loan.record = r
	}
}

// owner returns the owner for the record of a task of g that has s.
func (s *slot) owner(g *Group) task.Owner {
	if s == nil {
		return (*groupTasks)(g)
	}
	return s
}

func (s *slot) Run(w *engine.Worker, fn func() error) { s.group.run(w, fn, s, nil) }

func (s *slot) Drop(err error) { s.group.drop(err, s, nil) }

// Awaited returns the join in which the call that borrowed s waits for its task.
func (s *slot) Awaited() *join.Join {
	s.group.join.Mu.Lock()
	defer s.group.join.Mu.Unlock()
	if s.lender == nil {
		return nil
	}
	return &s.wait.loan.single.Join
}
