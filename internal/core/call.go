package core

import (
	"errors"

	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
)

// ErrGoexit is the result of a task that called [runtime.Goexit].
var ErrGoexit = errors.New("leeway: the task called runtime.Goexit")

// A Finisher is told how a task has ended.
type Finisher interface{ Finish(err error) }

// Call runs the function of a task that has begun, in a scope. It tells f the function's error, or
// that it panicked or called Goexit, once the task's deferred calls have ended in any way.
func (c *Core) Call(w *engine.Worker, scope join.Scope, f Finisher, fn func() error) {
	caller, err := join.Of(w), ErrGoexit
	caller.Scope = scope
	defer func() { f.Finish(err) }()
	defer func() {
		if v := recover(); v != nil {
			err = c.Panics.AsError(v)
		}
		w.End()
		caller.Scope = join.Scope{}
	}()
	err = fn()
}
