package join

import (
	"sync"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// A Caller is a goroutine that may wait, for one thing at a time: a worker, an [Agent], or
// any other. Only that goroutine may call its methods, except for Wake.
type Caller struct {
	// Scope is what the caller's running task is part of. The task's owner sets it, and
	// clears it when the task ends.
	Scope Scope

	worker *engine.Worker  // nil outside the pool
	agent  *Agent          // set if the caller is one
	signal atom.Signal     // nil in an outsider that sleeps on parker
	top    entry           // in the join that it waits for
	done   <-chan struct{} // gives up the wait
	parker atom.Parker
	waits  uint64
	turns  []Turn // of the running task, and of those that it runs inside

	// mu makes a wake-up atomic with the caller's choice of what to do with its seat. It is
	// taken after any join's lock.
	mu    atom.Mutex
	woken atom.Bool // the caller must look at its joins again
	lent  bool
	helping
}

// A Scope says who may be waiting for a running task.
type Scope struct {
	Join  *Join    // the one that the task finishes in, or nil
	Holds Resource // or nil
	Outer *Scope   // of the task that this one runs inside, or nil; it never changes
}

// Inside returns the scope of a task that runs inside that of s, and holds r.
func (s Scope) Inside(r Resource) Scope { return Scope{Holds: r, Outer: &s} }

// Any reports whether f does for s, or for any scope that it is inside.
func (s *Scope) Any(f func(*Scope) bool) bool {
	for s != nil && !f(s) {
		s = s.Outer
	}
	return s != nil
}

// A Resource is something that a running task holds, and others may wait for, such as its result.
type Resource interface {
	// Awaited returns the join in which they do so, or nil. No lock is held.
	Awaited() *Join
}

// Of returns the caller that w is. Only w's goroutine may call it.
func Of(w *engine.Worker) *Caller {
	c, ok := w.Handle.(*Caller)
	if !ok {
		c = &Caller{worker: w}
		w.Handle = c
	}
	return c
}

// AfterUnwind clears the scope of a task that has panicked or called Goexit.
func (c *Caller) AfterUnwind() { c.Scope = Scope{} }

// outsiders are Callers for reuse. They hold no channel, since one belongs to the synctest bubble
// that made it.
var outsiders = sync.Pool{New: func() any { return new(Caller) }}

// Current returns the calling goroutine, as the joins of e see it. Release should follow.
func Current(e *task.Engine) *Caller {
	if w := e.Current(); w != nil {
		c := Of(w)
		c.signal = w.Signal() // a worker gets a new one with each goroutine
		return c
	}
	if a := currentAgent(); a != nil {
		return &a.Caller
	}
	if atom.Exploring { // a leftover wake-up would keep a schedule from repeating
		return new(Caller)
	}
	return outsiders.Get().(*Caller)
}

// Release is the last use of a Caller from Current.
func (c *Caller) Release() {
	if c.worker == nil && c.agent == nil {
		c.signal = nil
		outsiders.Put(c)
	}
}

// Waits returns how many waits the caller has begun. If that has not changed during a task, no
// [Trail] knows the task's scope.
func (c *Caller) Waits() uint64 { return c.waits }

// Wake has a blocked caller look again at what it waits for. Any goroutine may call it, with
// the lock of a join that the caller waits in.
//
// It gives the caller its seat back at once, on its behalf. The waker is usually a worker
// that has just finished a task. That then finds the pool over its limit and parks, rather
// than start another task beside the caller.
func (c *Caller) Wake() {
	if c.signal == nil {
		c.parker.Send()
		return
	}
	c.mu.Lock()
	send := c.markWoken()
	c.mu.Unlock()
	if send {
		c.signal.Send()
	}
}

// markWoken reports whether the caller needs its signal. c.mu is held.
func (c *Caller) markWoken() (send bool) {
	c.woken.Store(true)
	switch {
	case c.lent:
		c.lent = false
		c.worker.Resume()
	case c.helper == nil:
	case c.helper.InItem():
		c.worker.AbandonHelper()
	default: // the helper is between tasks, and will hand the seat back
		return false
	}
	return true
}
