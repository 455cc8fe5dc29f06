package fork

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
)

// Loops
//
// A loop's indexes are cut into ranges. Each participant is a task that claims ranges until none
// is left, and waits for no other. The loop has an offer open for as long as any is left, and the
// worker that takes it becomes one more participant.
//
// The first participant stays to the end, so a loop that has started never starves. The others
// give way between ranges when tasks are queued, and come back through the offer. If that was
// queued before those tasks, it goes round the queue once more, or it would be taken in their place.

const (
	// rangesPerWorker makes a range a small part of a worker's share, and yet bounds what all
	// the calls cost, however long the loop.
	rangesPerWorker = 1024
	// recountEvery is how many ranges a participant runs before it counts the queued tasks even
	// though all seems quiet, since a count can miss a put that races with it.
	recountEvery = 256
)

// A Loop calls a function on ranges of indexes, in parallel.
type Loop struct {
	team
	fn      func(l *Loop, lo, hi int) error
	n, size int // the indexes in all, and in a range
	// buried counts the tasks under the offer on a LIFO queue. A participant that gave way to those
	// would only take the offer again.
	buried atom.Int64

	mu     atom.Mutex
	ranges ranges
	offer  offer
	place  offerPlace
	closed bool // the first participant has left, so no other may join
}

// An offerPlace says where a loop's offer is among the tasks on a FIFO queue.
type offerPlace uint8

const (
	afterTasks  offerPlace = iota // some were queued when it was
	beforeTasks                   // none was
	inTheWay                      // none was, and a participant has given way since
)

// RunLoop calls fn on ranges of at most maxSize that cover 0 to n, which is positive. Its tasks
// are those of g, whose context ctx was derived from parent.
func (ts *Teams) RunLoop(parent, ctx context.Context, g Group, n, maxSize int, fn func(l *Loop, lo, hi int) error) error {
	l := &Loop{fn: fn, n: n, size: max(1, min(maxSize, n/(rangesPerWorker*ts.Core.Engine.Workers())))}
	l.Teams, l.group, l.ctx, l.work = ts, g, ctx, l
	l.mayHaveEnded.Store(parent.Done() != nil)
	l.ranges.init(int64((n-1)/l.size + 1))
	return l.run(func(w *engine.Worker) {
		defer l.close(w)
		if n > l.size {
			w.WakeNext()
		}
		l.mu.Lock()
		s, first, ok := l.admitParticipant()
		if ok {
			l.participate(w, s, first, true)
		}
	})
}

// Context returns the context for the user's function.
func (l *Loop) Context() context.Context { return l.ctx }

// MayHaveEnded reports whether Err is worth calling.
func (l *Loop) MayHaveEnded() bool { return l.mayHaveEnded.Load() }

// Err returns why the loop must start no more items, if it must not.
func (l *Loop) Err() error {
	if err := l.failed.Load(); err != nil {
		return *err
	}
	return l.ctx.Err()
}

// admitParticipant returns a span for a new participant and its first range, and renews the offer
// if any is left. The lock is held, and it releases that.
func (l *Loop) admitParticipant() (s *span, first int64, ok bool) {
	defer l.mu.Unlock()
	s, first, ok = l.ranges.take(nil)
	if ok && l.ranges.anyLeft() {
		l.renewOffer()
	}
	return s, first, ok
}

// renewOffer is called with the lock held.
func (l *Loop) renewOffer() {
	var n int64
	if !l.Core.Engine.Empty() { // the next participant is woken only after this, so it must be quick
		n = l.queuedTasks()
	}
	switch {
	case l.LIFO:
		l.buried.Store(n)
	case n == 0:
		l.place = beforeTasks
	default:
		l.place = afterTasks
	}
	l.queueOffer(l.offer.renew(l.Teams, l))
}

// Run makes the worker that has taken the offer a participant.
func (l *Loop) Run(w *engine.Worker, _ func() error) {
	w.WakeNext()
	if !l.admitThief(l) {
		return
	}
	defer l.thieves.leave()
	l.mu.Lock()
	l.offer.open = false
	if l.closed || l.failed.Load() != nil {
		l.mu.Unlock()
		return
	}
	if l.place == inTheWay {
		l.renewOffer()
		l.mu.Unlock()
		return
	}
	// The first participant has yet to finish, so the join is not complete.
	j, timer := l.group.Join(), l.offer.timer
	j.Mu.Lock()
	j.Add()
	j.Mu.Unlock()
	defer j.Finish(1)
	s, first, ok := l.admitParticipant()
	if !ok {
		return
	}
	defer l.endThief(w)
	if l.beginThief(w, timer) {
		l.participate(w, s, first, false)
	} else {
		l.expire()
	}
}

// Drop does nothing more, since the first participant sees the deadline for itself.
func (l *Loop) Drop(error) { l.offerTaken() }

// participate runs range i, which it has claimed from s, and then others.
func (l *Loop) participate(w *engine.Worker, s *span, i int64, stays bool) {
	err := core.ErrGoexit
	defer func() { l.finishCall(recover(), err) }()
	err = l.runRanges(w, s, i, stays)
}

func (l *Loop) runRanges(w *engine.Worker, s *span, i int64, stays bool) error {
	for count, ok := 1, true; ok; count++ {
		if w.NeedsCheckpoint() && !w.Checkpoint(l.ctx.Done()) {
			l.expire()
			return nil
		}
		lo := int(i) * l.size
		if err := l.fn(l, lo, lo+min(l.size, l.n-lo)); err != nil {
			return err
		}
		if !stays && (w.MustCheckIn() || !w.Quiet() && l.tasksAreQueued(l.buried.Load()) ||
			count%recountEvery == 0 && l.tasksAreQueued(0)) {
			l.giveWay(s)
			return nil
		}
		if i, ok = s.claim(); !ok {
			s, i, ok = l.claimOrTake(s, i)
		}
	}
	return nil
}

// claimOrTake follows a failed claim of i. At a loop's end every participant comes here at once, and
// needs no lock: with nothing left, no thief will move the end of s again.
func (l *Loop) claimOrTake(s *span, i int64) (*span, int64, bool) {
	if l.ranges.exhausted.Load() {
		return s, i, i < s.end.Load()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ranges.claimOrTake(s, i)
}

func (l *Loop) giveWay(s *span) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ranges.giveUp(s); l.place == beforeTasks {
		l.place = inTheWay
	}
}

// close is the last step of the first participant.
func (l *Loop) close(w *engine.Worker) {
	l.mu.Lock()
	l.closed = true
	withdrawn := l.offer.withdraw(l.Teams)
	l.mu.Unlock()
	if withdrawn {
		w.NoteStale()
	}
}

func (l *Loop) offerAgain() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.closed {
		l.renewOffer()
	}
	return !l.closed
}

// interrupt has nothing to do, since the loop's function checks Err.
func (l *Loop) interrupt() {}

func (l *Loop) hasPending() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ranges.anyLeft()
}
