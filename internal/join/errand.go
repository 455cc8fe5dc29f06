package join

import (
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// An errand is a helper's job of one task, for a waiter that will not give up. Nobody has to wake
// such a waiter, so the task needs no join of its own.
type errand struct {
	// join lists the waiter meanwhile, and is in the task's scope. That is only for a [Trail].
	join   Join
	record *task.Record
}

// runErrand has the caller's helper run the task of r, unless it is claimed or the pool is paused.
func (c *Caller) runErrand(e *task.Engine, r *task.Record) {
	if c.errand == nil {
		c.errand = &errand{join: Join{Engine: e}}
	}
	j := &c.errand.join
	c.errand.record = r
	j.Mu.Lock()
	c.Enter(j, GiveUp{})
	j.Mu.Unlock()
	c.worker.RunHelper(c.errand, nil)
	c.worker.AwaitSeat()
	j.Mu.Lock()
	c.Leave()
	j.Mu.Unlock()
}

// Help is the helper's side.
func (e *errand) Help(h *engine.Worker) {
	if e.join.Engine.Paused() {
		return
	}
	h.Taking()
	if owner, fn := e.record.Claim(); owner != nil {
		h.NoteStale()
		helper := Of(h)
		helper.Scope.Join = &e.join
		owner.Run(h, fn)
		helper.Scope.Join = nil // if the task was dropped
	}
}
