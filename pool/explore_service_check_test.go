//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"slices"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

func (r *serviceRun) count(is func(*request) bool) (n int) {
	for _, q := range r.requests {
		if is(q) {
			n++
		}
	}
	return n
}

// mustDrop reports whether q cannot be waiting to start, once the pool is at rest.
func (r *serviceRun) mustDrop(q *request) bool {
	return r.sheds || q.cancellable && r.ctx.Err() != nil || r.expired
}

func (r *serviceRun) mayDrop(q *request) bool { return r.mustDrop(q) || r.deadline.Err() != nil }

func (r *serviceRun) checkStart(q *request) {
	holdsKey := func(o *request) bool {
		hasTurn := o.attempts > 0 || slices.Contains(q.after, o) && !r.closing
		return o != q && o.key != 0 && (o.running || hasTurn && !o.completed() && !r.mayDrop(o))
	}
	switch {
	case q.running || q.over || q.completed():
		explore.Failf("a task started again, or after its end")
	case q.key != 0 && r.count(holdsKey) > 0:
		explore.Failf("a task started out of its key's turn")
	case q.tenant != 0 && r.limit > 0 && r.count(func(o *request) bool { return o.tenant == q.tenant && o.running && !o.hasWaited }) >= r.limit:
		explore.Failf("a tenant is over its limit")
	}
}

// ended checks a task's result.
func (r *serviceRun) ended(q *request, err error) {
	q.over, q.err = true, err
	explained := r.sheds && errors.Is(err, pool.ErrOverloaded) || q.cancellable && errors.Is(err, context.Canceled) ||
		errors.Is(err, pool.ErrClosed) && (r.deadline.Err() != nil || r.closing && q.attempts == 0)
	if q.running || q.completed() != (err == nil) || err != nil && (!explained || errors.Is(err, errPlanned) != (q.attempts > 0)) {
		explore.Failf("after %d attempts a task ended with %v", q.attempts, err)
	}
}

// isReady reports whether nothing but a seat keeps q from starting, once the pool is at rest.
func (r *serviceRun) isReady(q *request) bool {
	turns := r.workers
	if r.limit > 0 {
		turns = min(turns, r.limit)
	}
	return !q.over && !q.running &&
		(q.key == 0 || r.count(func(o *request) bool { return o != q && o.key != 0 && !o.over }) == 0) &&
		(q.tenant == 0 || r.count(func(o *request) bool { return o.tenant == q.tenant && o.running && !o.away }) < turns)
}

// settle lets the pool come to rest, and checks it.
func (r *serviceRun) settle() {
	explore.Settle()
	for _, q := range r.requests {
		if q.future != nil && atom.Ended(q.future.Done()) {
			r.ended(q, errOf(q.future.Wait()))
		}
	}
	st := r.pool.Stats()
	seated := r.count(func(q *request) bool { return q.running && !q.away })
	waiting := r.count(func(q *request) bool { return !q.over && !q.running })
	switch {
	case seated < r.workers && !r.paused && r.count(r.isReady) > st.Blocked:
		explore.Failf("lost wake-up: a task is queued beside a free seat")
	case r.count(func(q *request) bool { return !q.over && !q.running && r.mustDrop(q) }) > st.Blocked:
		explore.Failf("a task that should have been dropped still waits")
	case r.waits > 0 && r.count(func(q *request) bool { return !q.over }) == 0:
		explore.Failf("lost wake-up: Wait is blocked for no reason")
	case st.Blocked > 0 && (r.closing || 2*st.Queued < r.capacity):
		explore.Failf("lost wake-up: a submitter is blocked for no reason: %+v", st)
	case st.Queued+st.Blocked != waiting || st.Running != r.count(func(q *request) bool { return q.running }) ||
		int(st.Completed) != r.count((*request).completed) || int(st.Submitted+st.Refused)+st.Blocked != len(r.requests) ||
		int(st.Shed) != r.count(func(q *request) bool { return errors.Is(q.err, pool.ErrOverloaded) }):
		explore.Failf("at rest, with %d of %d tasks waiting, Stats is %+v", waiting, len(r.requests), st)
	}
}

// finish lets every task end, and closes the pool.
func (r *serviceRun) finish() {
	r.open, r.paused = true, false
	r.pool.Resume()
	if r.settle(); r.threads > 0 || r.count(func(q *request) bool { return !q.over }) > 0 {
		explore.Await(func() bool { return false }) // for the explorer's report of the deadlock
	}
	r.close()
	r.cancel()
	r.expire()
	explore.Settle()
}
