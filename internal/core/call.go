package core

import (
	"errors"

	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
)

// ErrGoexit is the result of a task that called [runtime.Goexit].
var ErrGoexit = errors.New("leeway: the task called runtime.Goexit")

// A Result is told how a task has ended.
type Result interface{ End(err error) }

// Call runs the function of a task that has begun, and has it hold a resource, which may be nil.
// It tells r the function's error, or that it panicked or called Goexit, once the task's deferred
// calls have ended in any way. It clears the worker's scope before that.
func (c *Core) Call(w *engine.Worker, holds join.Resource, r Result, fn func() error) {
	caller, err := join.Of(w), ErrGoexit
	caller.Scope.Holds = holds
	defer func() { r.End(err) }()
	defer func() {
		if v := recover(); v != nil {
			err = c.Panics.AsError(v)
		}
		w.End()
		caller.Scope = join.Scope{}
	}()
	err = fn()
}
