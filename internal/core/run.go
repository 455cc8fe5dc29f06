package core

import (
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// run is what a worker does with each item.
func (c *Core) run(w *engine.Worker, it task.Item) {
	if task.IsFunc(it) {
		if c.Begin(w) {
			task.AsFunc(it)()
		}
	} else if owner, fn := task.AsRecord(it).Claim(); owner != nil {
		owner.Run(w, fn)
	}
}

// fastRunner returns run, with a short cut for a plain function on a pool with no
// capacity. It must not be inlined, or the compiler would stop inlining the calls in its
// closure.
//
//go:noinline
func (c *Core) fastRunner() func(*engine.Worker, task.Item) {
	return func(w *engine.Worker, it task.Item) {
		if task.IsFunc(it) && w.TryBegin() {
			task.AsFunc(it)()
		} else {
			c.run(w, it)
		}
	}
}

// Begin must be called before an accepted task runs. It reports false if a Shutdown's
// deadline has passed or the pool's context has ended. It has then counted the task as
// dropped, and the caller must not run it.
func (c *Core) Begin(w *engine.Worker) bool {
	if c.Capacity != nil {
		c.Capacity.ReleaseAtStart(w)
	}
	if w.Begin() {
		return true
	}
	c.CountDropped(1)
	return false
}

// BeginElsewhere is Begin for a task that w has claimed, and that another worker will run inside
// its own.
func (c *Core) BeginElsewhere(w *engine.Worker) bool {
	if c.Capacity != nil {
		c.Capacity.ReleaseAtStart(w)
	}
	if c.Engine.Expired() == nil {
		return true
	}
	c.CountDropped(1)
	return false
}

// BeginGuest is Begin for a task that w has claimed, and that a new guest will run.
func (c *Core) BeginGuest(w *engine.Worker) (guest *engine.Worker, ok bool) {
	if c.Capacity != nil {
		c.Capacity.ReleaseAtStart(w)
	}
	if guest = c.Engine.NewGuest(); guest.Begin() {
		return guest, true
	}
	guest.Leave()
	c.CountDropped(1)
	return nil, false
}

// Dropped is for n accepted tasks that will never reach Begin. The caller must hold no lock.
func (c *Core) Dropped(n int) {
	c.CountDropped(n)
	c.Capacity.Release(n)
}

// CountDropped is Dropped for tasks that have no permit.
func (c *Core) CountDropped(n int) {
	c.dropped.Add(uint64(n))
	if c.Engine.Expired() != nil {
		c.droppedByShutdown.Add(int64(n))
	}
}

// DropItems drops the items that a shutdown has taken from the ready-queue.
//
// It claims every task before it ends any. The end of one may cancel others, which would
// then be dropped with another error.
func (c *Core) DropItems(items []task.Item) {
	var owners []task.Owner
	for _, it := range items {
		if task.IsFunc(it) {
			c.Dropped(1)
		} else if owner, _ := task.AsRecord(it).Claim(); owner != nil {
			owners = append(owners, owner)
		}
	}
	for _, owner := range owners {
		owner.Drop(engine.ErrClosed)
	}
}
