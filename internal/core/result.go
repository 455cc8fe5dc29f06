package core

import (
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
)

// A Result is one task that returns a value, and the join in which to wait for it. It is
// the plainest [task.Owner], and others build on it.
type Result[T any] struct {
	join.Single
	Core *Core
	Fn   func() (T, error) // nil once it has been called, or never will be

	// These may be read once the join is complete.
	Value T
	Err   error
}

// Run calls the function, unless the pool is past a deadline.
func (r *Result[T]) Run(w *engine.Worker, _ func() error) {
	if r.Core.Begin(w) {
		r.Call(w, nil)
	} else {
		r.Fail(engine.ErrClosed)
	}
}

// Drop ends an accepted task with err.
func (r *Result[T]) Drop(err error) {
	r.Core.Dropped(1)
	r.Fail(err)
}

// Call runs the function of a task that has begun, and finishes the join however that ends.
// holds is what the task holds meanwhile, or nil.
func (r *Result[T]) Call(w *engine.Worker, holds join.Resource) {
	fn, caller := r.Fn, join.Of(w)
	r.Fn, r.Err = nil, ErrGoexit
	caller.Scope = join.Scope{Join: &r.Join, Holds: holds}
	defer r.Finish(1)
	defer func() {
		if v := recover(); v != nil {
			r.Err = r.Core.Panics.AsError(v)
		}
		w.End()
		caller.Scope = join.Scope{}
	}()
	r.Value, r.Err = fn()
}

// Fail finishes the join of a task that has been counted as refused or dropped.
func (r *Result[T]) Fail(err error) {
	r.Fn, r.Err = nil, r.Core.Lifetime.Explain(err)
	r.Finish(1)
}
