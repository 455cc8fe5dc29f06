// Package observe times a sample of a pool's tasks.
//
// A task is chosen as it is submitted, and its function is wrapped, so nothing on the way
// to a worker knows of it.
package observe

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// An Observer chooses tasks. A nil one chooses none.
type Observer struct {
	Engine *task.Engine
	Every  int // one task in this many is timed
	Report func(waited, ran time.Duration)
}

// A Timer times one task.
type Timer struct {
	observer   *Observer
	due, began time.Time
	unfinished bool
}

// Choose returns a timer for a task that may start after delay, or nil.
func (o *Observer) Choose(delay time.Duration) *Timer {
	if o == nil {
		return nil
	}
	return o.choose(delay)
}

func (o *Observer) choose(delay time.Duration) *Timer {
	if rand.IntN(o.Every) != 0 { // a counter would be shared, and could fall in step with the load
		return nil
	}
	return &Timer{observer: o, due: time.Now().Add(delay)}
}

// Begin marks the start of the task, on w. It does nothing with a nil timer.
func (t *Timer) Begin(w *engine.Worker) {
	if t != nil {
		if t.unfinished = false; t.began.IsZero() {
			t.began = time.Now()
		}
		w.Defer(t)
	}
}

// Continue is for a task that will begin again, and so is not to be reported when its item ends. It
// does nothing with a nil timer.
func (t *Timer) Continue() {
	if t != nil {
		t.unfinished = true
	}
}

// ItemEnded reports the task's timing.
func (t *Timer) ItemEnded() {
	if !t.unfinished {
		t.observer.Report(max(0, t.began.Sub(t.due)), time.Since(t.began))
	}
}

// Func returns fn, wrapped if it is chosen.
func (o *Observer) Func(fn func()) func() {
	if t := o.Choose(0); t != nil {
		return func() { t.Begin(o.Engine.Current()); fn() }
	}
	return fn
}

// ErrFunc is Func for a function that returns an error.
func (o *Observer) ErrFunc(fn func() error) func() error {
	if t := o.Choose(0); t != nil {
		return func() error { t.Begin(o.Engine.Current()); return fn() }
	}
	return fn
}

// ResultFunc is Func for a function that returns a result.
func ResultFunc[T any](o *Observer, fn func() (T, error)) func() (T, error) {
	if t := o.Choose(0); t != nil {
		return func() (T, error) { t.Begin(o.Engine.Current()); return fn() }
	}
	return fn
}

// ContextFunc is ResultFunc for a function that takes a context, and may start after delay.
func ContextFunc[T any](o *Observer, fn func(context.Context) (T, error), delay time.Duration) func(context.Context) (T, error) {
	if t := o.Choose(delay); t != nil {
		return func(ctx context.Context) (T, error) { t.Begin(o.Engine.Current()); return fn(ctx) }
	}
	return fn
}

// Funcs is Func for each of fns. It leaves the caller's slice as it is.
func (o *Observer) Funcs(fns []func()) []func() {
	if o == nil {
		return fns
	}
	wrapped := make([]func(), len(fns))
	for i, fn := range fns {
		wrapped[i] = o.Func(fn)
	}
	return wrapped
}
