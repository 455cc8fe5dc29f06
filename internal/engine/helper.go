package engine

import "github.com/leeway/leeway/internal/atom"

// Helpers
//
// A worker that waits for some work can have its helper do that work in its seat.
// The helper is another goroutine. On the waiter's own stack a Goexit would end
// the waiter too, and the wait could not be given up.
//
// The pair counts as one active worker, so the seat passes both ways without the
// set's lock. One CAS on the helper's status decides how a job ends:
//
//	onJob to asleep   by the helper: the seat goes back to the waiter
//	onJob to active   by the waiter, which abandons the helper and counts as one
//	                  more active worker; the helper goes on as an ordinary one
//
// The waiter makes its CAS under the lock. Otherwise the helper could park before
// the waiter was counted, and the engine would seem to be at rest.

// A Job is work for a helper.
type Job interface{ Help(helper *Worker) }

// keepDepth is how long a chain of helpers is kept for the next wait.
const keepDepth = 64

type helping struct {
	helper *Worker // asleep between jobs

	waiter atom.Signal // set in a helper; not the worker, whose record may be reused once it has gone on
	depth  int         // the waiters above it
	job    Job
}

// RunHelper has the worker's helper do a job in its seat, which must not be lent.
// It returns when the job ends, or abandons the helper once done is closed or
// enough is set. Either may be nil. Whoever sets enough must send w's signal.
func (w *Worker) RunHelper(job Job, done <-chan struct{}, enough *atom.Bool) {
	s, h := w.set, w.helper
	if h == nil {
		s.mu.Lock()
		h = s.register()
		s.mu.Unlock()
		h.Signal()
		w.helper, h.waiter, h.depth = h, w.Signal(), w.depth+1
	}
	h.seat, h.job = w.seat, job
	for h.start(onJob); h.status.Load() == onJob; w.signal.Wait(done) {
		if (atom.Ended(done) || enough != nil && enough.Load()) && w.abandonHelper() {
			return
		}
	}
	if w.seat = h.seat; h.depth > keepDepth {
		w.helper = nil
		s.mu.Lock()
		s.retire(h)
		s.mu.Unlock()
	}
}

// abandonHelper reports false, and does nothing, if the job has ended.
func (w *Worker) abandonHelper() bool {
	s := w.set
	s.mu.Lock()
	ok := w.helper.status.CompareAndSwap(onJob, active)
	if ok {
		w.helper, w.seat.held, w.seat.stale = nil, false, 0
		s.activate(w)
		s.surplus++ // w's next helper will be a new worker
	}
	s.release()
	return ok
}

// Abandoned tells a helper that its waiter has gone on.
func (w *Worker) Abandoned() bool { return w.status.Load() != onJob }

func (w *Worker) runJob() {
	if job := w.job; job != nil { // nil if it has unwound the last goroutine
		w.job = nil
		job.Help(w)
	}
}

// returnSeat ends a job. It reports false if the helper was abandoned, and is now
// an ordinary worker.
func (w *Worker) returnSeat() bool {
	waiter := w.waiter
	if w.status.CompareAndSwap(onJob, asleep) {
		waiter.Send()
		return true
	}
	w.waiter, w.depth = nil, 0
	w.seat.epoch = noEpoch // the waiter may not have published that it is active
	return false
}
