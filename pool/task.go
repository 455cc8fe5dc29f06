package pool

import (
	"sync/atomic"

	"github.com/leeway/leeway/sched"
)

// A task belongs to a group or future. Either a worker finds it on the
// ready-queue or a waiter claims it early, so the queue holds a place that can be
// vacated, rather than the task. Each task brings a place: itself.
type task struct {
	fn    func() error
	join  *join
	place *task

	// As a place:
	tenant atomic.Pointer[task] // nil while vacant; gone once off the queue
	below  atomic.Pointer[task] // the next in a forkShard's vacancies
}

var gone = new(task)

// vacate is called by whoever takes a place off the ready-queue. It returns the
// task that was there, if any.
func (t *task) vacate() *task {
	tenant := t.tenant.Swap(gone)
	if t.below.Load() != nil {
		t.below.Store(nil)
	}
	return tenant
}

func (t *task) unstarted() bool { return t.place.tenant.Load() == t }

// claim takes the task out of its place, ahead of its turn.
func (t *task) claim() bool { return t.place.tenant.CompareAndSwap(t, nil) }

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
