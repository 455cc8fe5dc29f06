// Package local keeps the values that a pool's tasks reuse. Each value is free, or held by one
// running task, and is closed exactly once.
package local

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

var (
	errNotInTask   = errors.New("leeway: a Local's Get or Discard was called outside the pool's tasks")
	errLocalClosed = errors.New("leeway: the Local is closed")
)

// A Pool is what values need of their pool.
type Pool interface {
	Engine() *task.Engine
	Locals() *List
	// CloseLater is for a pool that is closing. It has the list closed after the last task.
	CloseLater()
	// PanicError must be called on top of the stack that panicked.
	PanicError(value any) error
}

// Values are those of one pool.Local, which documents their methods.
type Values[T any] struct {
	pool   Pool
	engine *task.Engine
	open   func() (T, error)
	close  func(T) error
	node   list.Node[io.Closer] // in the pool's list, from the first value until Close

	mu         atom.Mutex
	closed     atomic.Bool   // set under the lock
	closing    chan struct{} // set during the first Close, and closed at its end
	listed     bool
	free       []*localValue[T] // the last to be given back is reused first
	unreported []error          // of values that were closed as their tasks ended
}

// A localValue is free, or among the deferred calls of the task that has it.
type localValue[T any] struct {
	local     *Values[T]
	value     T
	discarded bool // it has no value, and only keeps its place among the deferred calls
}

// Init must be called first.
func (l *Values[T]) Init(p Pool, open func() (T, error), close func(T) error) {
	l.pool, l.engine, l.open, l.close = p, p.Engine(), open, close
}

// Get returns the calling task's value.
func (l *Values[T]) Get() (none T, err error) {
	w := l.engine.Current()
	switch {
	case l.closed.Load():
		return none, errLocalClosed
	case w == nil:
		return none, errNotInTask
	}
	held, _ := findHeld(w, l).(*localValue[T])
	if held != nil && !held.discarded {
		return held.value, nil
	}
	v := l.takeFree()
	if v == nil {
		value, err := l.open()
		if err != nil {
			return none, err
		}
		v = &localValue[T]{local: l, value: value}
		l.addToPool()
	}
	if held != nil && held.discarded {
		*held = *v
	} else {
		hold(w, v)
	}
	if l.closed.Load() { // open may have taken long
		return none, errLocalClosed
	}
	return v.value, nil
}

// Discard closes the calling task's value, if it has one.
func (l *Values[T]) Discard() error {
	w := l.engine.Current()
	if w == nil {
		return errNotInTask
	}
	held, _ := findHeld(w, l).(*localValue[T])
	if held == nil || held.discarded {
		return nil
	}
	v := *held
	*held = localValue[T]{local: l, discarded: true}
	return v.Close()
}

func (l *Values[T]) takeFree() (v *localValue[T]) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if last := len(l.free) - 1; last >= 0 {
		v, l.free = l.free[last], l.free[:last]
	}
	return v
}

// addToPool has the pool close l, once its last task has ended.
func (l *Values[T]) addToPool() {
	l.mu.Lock()
	if !l.listed && !l.closed.Load() {
		l.listed = true
		l.pool.Locals().add(&l.node, l)
	}
	l.mu.Unlock()
	if l.engine.Closed() {
		l.pool.CloseLater() // closing may have begun with no Local to close
	}
}

func (v *localValue[T]) owner() io.Closer { return v.local }

// ItemEnded gives the value back, or closes it if its Local is closed.
func (v *localValue[T]) ItemEnded() {
	if v.discarded {
		return
	}
	l := v.local
	l.mu.Lock()
	closed := l.closed.Load()
	if !closed {
		l.free = append(l.free, v)
	}
	l.mu.Unlock()
	if !closed {
		return
	}
	if err := v.Close(); err != nil {
		l.mu.Lock()
		l.unreported = append(l.unreported, err)
		l.mu.Unlock()
	}
}

// Close turns a panic into an error, so that the other values are still closed.
func (v *localValue[T]) Close() (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = v.local.pool.PanicError(value)
		}
	}()
	return v.local.close(v.value)
}

// Close closes the values that are free, and has the others closed as their tasks end.
func (l *Values[T]) Close() error {
	l.mu.Lock()
	first, free, closing := !l.closed.Swap(true), l.free, l.closing
	l.free = nil
	if first {
		l.closing = make(chan struct{})
		defer l.endClosing()
	}
	l.mu.Unlock()
	if closing != nil {
		atom.NewSignal().Wait(closing)
	}
	err := closeEach(slices.Values(free))
	l.mu.Lock()
	defer l.mu.Unlock()
	late := l.unreported
	l.unreported = nil
	return errors.Join(err, errors.Join(late...))
}

// endClosing is the last step of the first Close. Only now does l leave the pool's list,
// so the pool's Close waits for it too.
func (l *Values[T]) endClosing() {
	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.closing)
	l.closing = nil
	l.pool.Locals().remove(&l.node)
}
