package pool

import (
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
)

// A slotWait is a call of Go at the group's limit.
type slotWait struct {
	caller  *join.Caller
	onClose list.Node[core.Watcher]

	// The group's lock guards these.
	goCall
	inQueue  list.Node[*slotWait]
	answered bool
	err      error
	loan     *loan // nil unless it has borrowed a slot
}

// awaitSlot is the rest of admit, for a call that finds the group at its limit. No lock is held.
func (r goCall) awaitSlot() error {
	g := r.group
	b := &slotWait{goCall: r, caller: join.Current(g.join.Engine)}
	defer b.caller.Release()
	g.join.Mu.Lock()
	g.slots.queue.PushBack(&b.inQueue, b)
	g.grantSlots()
	if !b.answered && b.caller.Scope != (join.Scope{}) {
		g.join.Mu.Unlock()
		s := &seeker{wait: b, scope: b.caller.Scope}
		s.seek()
		defer s.stop()
		g.join.Mu.Lock()
	}
	if !b.answered {
		b.block()
	}
	err := b.err
	g.join.Mu.Unlock()
	if err == errNeedsRoom { //nolint:errorlint // a task's own error may wrap anything
		err = b.awaitRoom()
	}
	if b.loan != nil {
		b.awaitLoan()
	}
	return err
}

// block waits for an answer, and a worker runs the group's tasks meanwhile. The lock is held,
// except while it blocks.
func (b *slotWait) block() {
	g := b.group
	g.pool.core.OnClose.Add(&b.onClose, b)
	defer g.pool.core.OnClose.Remove(&b.onClose)
	if b.caller.ActsForTask(g.join.Engine) {
		g.slots.waitingTasks.Add(1)
		defer g.slots.waitingTasks.Add(-1)
		g.recheckRoomWaiters()
	}
	b.caller.Enter(&g.join, join.GiveUp{Done: b.done})
	for !b.refuse() {
		b.caller.Block()
	}
	b.caller.Leave()
}

// refuse answers the call if it has a refusal, and reports whether it has an answer. The lock
// is held.
func (b *slotWait) refuse() (answered bool) {
	if b.answered {
		return true
	}
	if err := b.Refusal(); err != nil {
		b.group.slots.queue.Remove(&b.inQueue)
		b.answer(err)
	}
	return b.answered
}

// PoolClosing refuses the call.
func (b *slotWait) PoolClosing() {
	b.group.join.Mu.Lock()
	defer b.group.join.Mu.Unlock()
	b.refuse()
}

// give answers the call with s, and queues its task if there is room. The lock is held.
func (b *slotWait) give(s *slot) {
	b.slot, s.wait = s, b
	err := b.Refusal()
	if err == nil {
		err = b.tryPush()
	} else {
		s.release()
	}
	if err == nil && s.lender == nil {
		s.leaveQueue()
	}
	b.answer(err)
}

func (b *slotWait) answer(err error) {
	b.answered, b.err = true, err
	b.caller.Wake()
}
