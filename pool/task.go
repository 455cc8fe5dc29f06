package pool

import (
	"sync/atomic"

	"github.com/leeway/leeway/sched"
)

// A task belongs to a group or future. Either a worker finds it on the
// ready-queue or a waiter claims it early; whoever sets started runs it.
type task struct {
	fn      func() error
	join    *join
	started atomic.Bool
	// vacancy is set before a waiter claims the task, or if the task has moved
	// into another's place.
	vacancy atomic.Pointer[vacancy]
}

// vacate is called by whoever takes t's place off the ready-queue. It returns the
// task that was there, if any.
func (t *task) vacate() *task {
	if t.started.CompareAndSwap(false, true) {
		return t
	}
	if tenant := t.vacancy.Load().close(); tenant != nil && tenant.started.CompareAndSwap(false, true) {
		return tenant
	}
	return nil
}

// claim takes the task out of its place, ahead of its turn. It returns the
// vacancy that this leaves, or nil if the task has started.
func (t *task) claim() *vacancy {
	if t.vacancy.Load() == nil {
		t.vacancy.CompareAndSwap(nil, new(vacancy))
	}
	if !t.started.CompareAndSwap(false, true) {
		return nil
	}
	v := t.vacancy.Load()
	v.tenant.CompareAndSwap(t, nil)
	return v
}

// runPlace runs the task of a place that a worker has taken.
func (p *Pool) runPlace(w *sched.Worker, place *task) {
	if t := place.vacate(); t == nil || !p.start(t) {
		p.forkShard(w).hollow.Add(1)
	} else {
		t.run(w)
	}
}

// start reports whether a task that has left the queue is to run, and skips it if
// not.
func (p *Pool) start(t *task) bool {
	if err := t.join.doomed(); err != nil {
		p.drop(1)
		t.skip(err)
		return false
	}
	p.gate.leave(1)
	return true
}

func (t *task) skip(cause error) {
	j := t.join
	t.fn, t.join = nil, nil
	j.finish(cause)
}

func (t *task) run(w *sched.Worker) {
	fn, j := t.fn, t.join
	t.fn, t.join = nil, nil // as a place, t may outlive both
	j.call(w, fn, j.finish)
}

// call runs fn, and passes its result to end however it ends.
func (j *join) call(w *sched.Worker, fn func() error, end func(error)) {
	err := ErrGoexit
	if j.slots != nil {
		j.holders.Store(w, nil)
	}
	defer func() {
		if v := recover(); v != nil {
			err = j.pool.caught(v)
		}
		if j.slots != nil {
			j.holders.Delete(w)
		}
		end(err)
	}()
	err = fn()
}
