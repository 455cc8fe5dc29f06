package fork

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
)

// A Fork is one goroutine's part in a recursion, whose function takes an A and returns an R.
// It lies inside an H, the handle that the function is given.
type Fork[A, R, H any] struct {
	fn     func(*H, A) R
	handle *H
	// args[:top] are the second halves of the forks that this goroutine is inside,
	// oldest first. A push or pop at an index below lockBelow takes the lock.
	args      []A
	top       atom.Owned
	lockBelow atom.Uint64
	fenced    bool // stores to top are; only the owner changes this, under the lock

	team   *team
	worker *engine.Worker
	unwrap func(*H) *Fork[A, R, H]
	stealState[A, R, H]
}

func newFork[A, R, H any](t *team, unwrap func(*H) *Fork[A, R, H], fn func(*H, A) R) *Fork[A, R, H] {
	handle := new(H)
	f := unwrap(handle)
	f.fn, f.handle, f.team, f.unwrap = fn, handle, t, unwrap
	f.lockAll()
	return f
}

// Recurse returns fn's result for arg. Its first call is a task of g, whose context ctx was
// derived from parent. unwrap finds the Fork inside a handle.
func Recurse[A, R, H any](parent, ctx context.Context, ts *Teams, g Group, arg A, unwrap func(*H) *Fork[A, R, H], fn func(*H, A) R) (none R, err error) {
	t := &team{Teams: ts, group: g, ctx: ctx, watched: parent}
	root := newFork(t, unwrap, fn)
	t.work = root
	if parent.Done() != nil {
		defer atom.AfterFunc(parent, func() { t.fail(t.ended()) })()
	}
	var result R
	if err := t.run(func(w *engine.Worker) { result = root.run(w, arg) }); err != nil {
		return none, err
	}
	return result, nil
}

func (f *Fork[A, R, H]) setTop(top uint64) {
	atom.Yield()
	if !atom.OwnedIsAtomic && f.fenced {
		atom.StoreFenced(&f.top, top)
	} else {
		f.top.Store(top)
	}
}

// Both pushes b, calls the function for a, and then pops b and calls it unless it was stolen.
func (f *Fork[A, R, H]) Both(a, b A) (R, R) {
	i := f.top.Load()
	if i >= uint64(len(f.args)) {
		f.grow(i + 1)
	}
	f.args[i] = b
	f.setTop(i + 1)
	if i < f.lockBelow.Load() {
		f.afterPush()
	}
	first := f.fn(f.handle, a)
	f.setTop(i)
	if i < f.lockBelow.Load() {
		if second, stolen := f.afterPop(i); stolen {
			return first, second
		}
	}
	second := f.fn(f.handle, b)
	if f.lockBelow.Load() == lockAlways {
		f.unwindIfFailed()
	}
	return first, second
}

// All sets each of results to the function's result for the same index of args.
// It pushes them last first, so that thieves take those that it would reach last.
func (f *Fork[A, R, H]) All(args []A, results []R) {
	if len(args) != len(results) {
		f.Fail(fmt.Errorf("leeway: All was given slices of different lengths: %d arguments and %d results", len(args), len(results)))
	}
	if len(args) == 0 {
		return
	}
	base := f.top.Load()
	top := base + uint64(len(args)-1)
	if top > uint64(len(f.args)) {
		f.grow(top)
	}
	for n := 1; n < len(args); n++ {
		f.args[top-uint64(n)] = args[n]
	}
	f.setTop(top)
	if base < f.lockBelow.Load() {
		f.afterPush()
	}
	results[0] = f.fn(f.handle, args[0])
	for n := 1; n < len(results); n++ {
		i, stolen := top-uint64(n), false
		f.setTop(i)
		if i < f.lockBelow.Load() {
			results[n], stolen = f.afterPop(i)
		}
		if !stolen {
			results[n] = f.fn(f.handle, f.args[i])
		}
	}
	if f.lockBelow.Load() == lockAlways {
		f.unwindIfFailed()
	}
}

// Context returns the context of the recursion's group.
func (f *Fork[A, R, H]) Context() context.Context { return f.team.ctx }

// Fail ends the whole recursion with err, unless it has already failed. It does not
// return.
func (f *Fork[A, R, H]) Fail(err error) {
	if err == nil {
		err = errors.New("leeway: Fail was called with a nil error")
	}
	f.team.fail(err)
	runtime.Goexit() // a panic could be recovered by the caller
}

func (f *Fork[A, R, H]) unwindIfFailed() {
	if f.team.hasFailed() {
		runtime.Goexit()
	}
}

// run makes the fork's first call, on w. It ends when all that were stolen from it
// have. The result means nothing if the recursion has failed.
func (f *Fork[A, R, H]) run(w *engine.Worker, arg A) (result R) {
	f.worker = w
	err := core.ErrGoexit
	defer func() {
		f.team.finishCall(recover(), err)
		f.close()
	}()
	f.unwindIfFailed()
	result, err = f.fn(f.handle, arg), nil
	return result
}
