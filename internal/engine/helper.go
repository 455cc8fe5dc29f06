package engine

import "github.com/leeway/leeway/internal/atom"

// Helpers
//
// A worker whose item waits for some work is a waiter. It can have its helper, which is
// a second worker, do that work in its seat. The work does not run on the waiter's own
// stack, because a Goexit there would end the waiter too, and the wait could not be
// given up.
//
// The pair counts as one active worker, so the seat passes both ways without the
// set's lock. One CAS on the helper's order decides how a job ends:
//
//	orderHelp to orderSleep   by the helper: the seat goes back to the waiter
//	orderHelp to orderWork    for the waiter, which abandons the helper and counts as one
//	                          more active worker; the helper goes on as an ordinary one
//
// The second CAS is made under the lock. Otherwise the helper could park before
// the waiter was counted, and the engine would seem to be at rest.

// A Job is work for a helper.
type Job interface{ Help(helper *Worker) }

// A helper may wait too, and so have a helper. keepChain is how long such a chain is
// kept for the next wait.
const keepChain = 64

type helperState struct {
	helper *Worker // this worker's helper, which is asleep between jobs
	// abandoning is set while AbandonHelper tries its CAS, and stays set for RunHelper if that
	// succeeds. Under the lock it is exact.
	abandoning atom.Bool

	// These are set in a helper.
	waiterSignal atom.Signal // not the waiter's *Worker, which may be reused once it has abandoned the helper
	chainLength  int         // how many waiters there are above it in the chain
	job          Job
}

// RunHelper has the worker's helper do a job in its seat, which must not be lent. It returns
// when the job ends or the helper is abandoned. It abandons it once done, which may be nil, is
// closed. The item must then call AwaitSeat before it goes on.
func (w *Worker) RunHelper(job Job, done <-chan struct{}) (abandoned bool) {
	s, h := w.set, w.helper
	if h == nil {
		s.mu.Lock()
		h = s.register()
		s.mu.Unlock()
		h.Signal()
		w.helper, h.waiterSignal, h.chainLength = h, w.Signal(), w.chainLength+1
	}
	h.seat, h.job = w.seat, job
	w.helped.Store(1)
	h.start(orderHelp)
	for h.order.Load() == orderHelp && !w.abandoning.Load() {
		if atom.Ended(done) {
			w.AbandonHelper()
		} else {
			w.signal.Wait(done)
		}
	}
	w.helped.Store(0)
	if w.abandoning.Load() {
		s.mu.Lock()
		abandoned = w.abandoning.Swap(false)
		s.mu.Unlock()
	}
	if abandoned {
		return true
	}
	w.seat = h.seat
	if h.chainLength > keepChain {
		s.mu.Lock()
		w.helper = nil
		s.retire(h)
		s.mu.Unlock()
	}
	return false
}

// AbandonHelper leaves the seat to w's helper, and makes w active beside it. It does nothing
// if the job has ended. Another goroutine may call it once the job has begun, and before w
// begins another. It must then send w's signal.
func (w *Worker) AbandonHelper() {
	s := w.set
	s.mu.Lock()
	if h := w.helper; h != nil {
		w.abandoning.Store(true) // first, or w could take the CAS for the end of the job
		if h.order.CompareAndSwap(orderHelp, orderWork) {
			w.helper, w.seat.held, w.seat.stale = nil, false, 0
			s.activate(w)
			s.surplus++ // w's next helper will be a new worker
		} else {
			w.abandoning.Store(false)
		}
	}
	s.unlockAndRecheck()
}

// Abandoned tells a helper that its waiter has gone on.
func (w *Worker) Abandoned() bool { return w.order.Load() != orderHelp }

func (w *Worker) isHelper() bool { return w.waiterSignal != nil }

func (w *Worker) runJob() {
	if job := w.job; job != nil { // nil if the job has ended the last goroutine, by a panic or Goexit
		w.job = nil
		job.Help(w)
	}
}

// returnSeat ends a job. It reports false if the helper was abandoned, and is now
// an ordinary worker.
func (w *Worker) returnSeat() bool {
	waiter := w.waiterSignal
	if w.order.CompareAndSwap(orderHelp, orderSleep) {
		waiter.Send()
		return true
	}
	w.waiterSignal, w.chainLength = nil, 0
	w.seat.epoch = noEpoch // so it takes the lock, and learns that the waiter is active too
	return false
}
