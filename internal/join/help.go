package join

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// helping is what a worker's Caller knows of its helpers.
//
// A waiter whose wait ends while its helper is in a task abandons the helper, and both then
// run. A task that polls with a deadline could start any number of tasks that way. So it may
// have one such leftover helper, and while that runs, its waits with a deadline get no other.
type helping struct {
	errand *errand        // made on first use
	job    *job           // reused for every helper that is not abandoned
	helper *engine.Worker // set once the job has claimed a task; mu guards it

	impatient *Caller // the waiter that this one is helping, if releaseWaiter applies

	leftover   *job
	leftoverOf uint64 // the worker's ItemsEnded then, so that it binds no later task
	unhelped   bool   // the caller sleeps until leftover ends; mu guards it
}

// A job has a helper run a join's unstarted tasks, until there are none or the waiter is woken.
type job struct {
	caller    *Caller
	join      *Join
	ended     atom.Bool
	anyWillDo bool // the waiter needs only some of the tasks to finish
}

// help is a round in which the caller's helper works in its seat.
func (c *Caller) help(e *entry) {
	j := e.join
	if c.job == nil {
		c.job = new(job)
	}
	b := c.job
	*b = job{caller: c, join: j, anyWillDo: !e.forEnd}
	j.helpers++
	j.keptHelpers++
	j.Mu.Unlock()

	abandoned := c.worker.RunHelper(b, c.done)
	c.mu.Lock()
	c.helper = nil
	if abandoned && e.hasDeadline {
		c.leftover, c.leftoverOf = b, c.worker.ItemsEnded()
	}
	c.mu.Unlock()
	if abandoned {
		c.job = nil
	}

	j.Mu.Lock()
	j.keptHelpers--
	j.WakeLender()
}

// awaitLeftover reports whether the running task has a leftover helper. If so, the end of that
// will wake the caller.
func (c *Caller) awaitLeftover() bool {
	if c.leftover == nil {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unhelped = c.leftoverOf == c.worker.ItemsEnded() && !c.leftover.ended.Load()
	if !c.unhelped {
		c.leftover = nil
	}
	return c.unhelped
}

// Help is the helper's side.
func (b *job) Help(h *engine.Worker) {
	defer b.end(h) // also when a task calls Goexit
	engine := b.join.Engine
	if engine.HasHardLimit() && b.anyWillDo {
		helper := Of(h)
		helper.impatient = b.caller
		defer func() { helper.impatient = nil }()
	}
	for more := true; more; more = !engine.HasHardLimit() || !engine.OverLimit() {
		owner, fn := b.claim(h)
		if owner == nil {
			return
		}
		h.NoteStale()
		owner.Run(h, fn)
		h.End()
	}
}

// claim looks at the pause under the join's lock, so it claims no task that was added after
// a Pause had returned. It holds the caller's lock too, so it claims none for a wait that
// has ended.
func (b *job) claim(h *engine.Worker) (owner task.Owner, fn func() error) {
	c, j := b.caller, b.join
	if c.woken.Load() { // the usual end, which need not take the locks
		return nil, nil
	}
	j.Mu.Lock()
	defer j.Mu.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	if h.Abandoned() || c.woken.Load() || j.Engine.Paused() {
		return nil, nil
	}
	h.Taking()
	if owner, fn = j.Source.ClaimNext(); owner == nil {
		h.End()
	} else {
		c.helper = h
	}
	return owner, fn
}

func (b *job) end(h *engine.Worker) {
	j := b.join
	b.join = nil // or a worker would keep it alive
	j.Mu.Lock()
	j.helpers--
	j.WakeLender()
	j.Mu.Unlock()
	// The waiter abandons h and then loads ended, so at least one side sees the other's step.
	if b.ended.Store(true); !h.Abandoned() {
		return
	}
	c := b.caller
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unhelped && c.leftover == b {
		c.markWoken()
		c.signal.Send()
	}
}
