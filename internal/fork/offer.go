package fork

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// A victim has work that a thief may steal. It owns the record of its offer. Its Run is what a
// worker does with that, and must begin with team.admitThief. Its Drop calls Teams.offerTaken.
type victim interface {
	task.Owner
	// offerAgain queues an offer that was postponed, and reports false if it is too late.
	offerAgain() bool
	// interrupt makes its tasks notice that the team has failed.
	interrupt()
	// hasPending reports whether it seems to have work that has not begun.
	hasPending() bool
}

// An offer is a victim's item on the ready-queue. The victim's lock guards it.
type offer struct {
	record *task.Record   // apart from the victim, which a stale item must not keep alive
	open   bool           // it is queued or postponed, or a thief has it
	timer  *observe.Timer // for the task that it leads to
}

// renew opens the offer, and returns its record for the caller to queue.
func (o *offer) renew(ts *Teams, from victim) *task.Record {
	if o.record == nil {
		o.record = new(task.Record)
	}
	o.open, o.timer = true, ts.Observer.Choose(0)
	o.record.Set(from, nil)
	return o.record
}

// withdraw reports whether it has taken back a queued offer, whose item is then stale.
func (o *offer) withdraw(ts *Teams) bool {
	if !o.open {
		return false
	}
	owner, _ := o.record.Claim()
	if owner != nil {
		ts.offerTaken()
	}
	return owner != nil
}

// queueOffer does nothing with nil.
func (ts *Teams) queueOffer(r *task.Record) {
	if r != nil {
		ts.unusedOffers.Add(1)
		ts.queuedOffers.Add(1)
		ts.Core.Engine.Requeue(r.Item())
	}
}

// offerTaken follows each claim of an offer.
func (ts *Teams) offerTaken() {
	ts.queuedOffers.Add(-1)
	ts.Core.Engine.EndQuiet() // a count that was made meanwhile may have taken a task for the offer
}

// queuedTasks counts the items on the ready-queue that are not open offers.
func (ts *Teams) queuedTasks() int64 {
	return max(0, int64(ts.Core.Engine.Len())-ts.queuedOffers.Load())
}

// tasksAreQueued reports whether any are, unless there are just as many as the caller ignores. If
// not, and no seat is free, workers are [engine.Worker.Quiet] until the next put.
//
// While a seat is free, the next put is about to be the offer that fills it. Marking the quiet would
// only crowd the lock that its worker needs.
func (ts *Teams) tasksAreQueued(ignored int64) bool {
	isQuiet := func() bool {
		n := ts.queuedTasks()
		return n == 0 || n == ignored
	}
	if ts.Core.Engine.FreeSeats() > 0 {
		return !isQuiet()
	}
	return !ts.Core.Engine.MarkQuiet(isQuiet)
}

// thievesPerWorker, and one for each spare, is as many as one team may have.
const thievesPerWorker = 8

// A thiefLimit bounds the thieves of a team, not counting those that wait for a stolen half. A
// call that waits for anything else lends its seat, to a worker that would steal and wait too.
// Without a limit that would go on until there was a goroutine for every piece of work.
type thiefLimit struct {
	mu        atom.Mutex
	busy      int
	postponed []victim // those whose offers were taken at the limit
}

// admitThief counts a worker that has claimed from's offer. At the limit it reports false, and
// keeps the offer for later.
func (t *team) admitThief(from victim) bool {
	t.offerTaken()
	e, l := t.Core.Engine, &t.thieves
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.busy >= thievesPerWorker*e.Workers()+e.Spares() {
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

// leave uncounts a thief, and queues one postponed offer. The caller must hold no victim's lock.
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

// offerAllAgain queues every postponed offer, since the limit may have risen.
func (l *thiefLimit) offerAllAgain() {
	l.mu.Lock()
	postponed := l.postponed
	l.postponed = nil
	l.mu.Unlock()
	for _, from := range postponed {
		from.offerAgain()
	}
}
