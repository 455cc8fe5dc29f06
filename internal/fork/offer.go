package fork

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/task"
)

// A victim has work that a thief may steal. It owns the record of its offer.
type victim interface {
	task.Owner
	offerAgain() bool
	interrupt()
	hasPending() bool
}

// Run is what a worker does with the fork's offer.
func (f *Fork[A, R, H]) Run(w *engine.Worker, _ func() error) { f.steal(w) }

// Drop does nothing. An offer is not a task, and the owner calls what nobody steals.
func (f *Fork[A, R, H]) Drop(error) {}

// renewOffer returns the fork's offer, for the caller to queue. The lock is held.
func (f *Fork[A, R, H]) renewOffer() *task.Record {
	if f.offer == nil {
		f.offer = new(task.Record)
	}
	f.offered, f.timer = true, f.team.Observer.Choose(0)
	f.offer.Set(f, nil)
	return f.offer
}

// queueOffer does nothing with nil.
func (ts *Teams) queueOffer(o *task.Record) {
	if o != nil {
		ts.unusedOffers.Add(1)
		ts.Core.Engine.Requeue(o.Item())
	}
}

// offerAgain queues an offer that was postponed, unless the fork has closed since.
func (f *Fork[A, R, H]) offerAgain() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.closed {
		f.team.queueOffer(f.renewOffer())
	}
	return !f.closed
}

// thievesPerWorker, and one for each task that WithSpares allows, is as many as one recursion may have.
const thievesPerWorker = 8

// A thiefLimit bounds the thieves of a recursion, not counting those that wait for a
// stolen half. A call that waits for anything else lends its seat, to a worker that
// would steal and wait too. Without a limit that would go on until there was a goroutine
// for every fork.
type thiefLimit struct {
	mu         atom.Mutex
	busy, most int
	postponed  []victim // forks whose offers were taken at the limit
}

// enter counts a thief of from, or reports false and keeps from's offer for later.
func (l *thiefLimit) enter(from victim) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.busy >= l.most {
		l.postponed = append(l.postponed, from)
		return false
	}
	l.busy++
	return true
}

// reenter counts a goroutine that has waited for a stolen half, whatever the limit.
func (l *thiefLimit) reenter() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.busy++
}

// leave uncounts a thief, and queues one postponed offer. The caller must hold no fork's
// lock.
func (l *thiefLimit) leave() {
	l.mu.Lock()
	l.busy--
	for len(l.postponed) > 0 {
		from := l.postponed[0]
		l.postponed[0], l.postponed = nil, l.postponed[1:]
		l.mu.Unlock()
		if from.offerAgain() {
			return
		}
		l.mu.Lock()
	}
	l.mu.Unlock()
}
