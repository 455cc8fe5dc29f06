package sched

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/twod"
)

// The tuner moves a ready-queue between notches. Notch 0 is strict, the top one
// is the ceiling, and each between has a quarter of the bound of the next.
const topNotch = 3

const (
	// What a lost race and a hop cost, roughly: a cache line from another
	// core, and a few from this one's.
	contentionCost = 100 * time.Nanosecond
	hopCost        = 25 * time.Nanosecond

	// Order is worth one part in this many of a processor's time.
	tolerance = 50
	// calm is how long the load must have been light before order is tightened.
	calm = 10 * time.Millisecond
	// Under a smaller bound than this, hopping between shallow lanes is slower
	// than sharing one, and the tuner stays strict.
	worthwhileBound = 12
)

// A level is one priority's ready-queue, and the tuner of its depth. The tuner
// runs on the goroutines that use the queue, so it needs no timer.
type level[T any] struct {
	*twod.Elastic[T]
	tuned bool

	mu       atom.Mutex // orders changes of shape
	top      *ceiling
	notch    atomic.Int32
	lastBusy atomic.Int64 // by now()
	patience atomic.Int64 // the backlog below which giving way is known not to help
}

func newLevel[T any](cfg Config, top *ceiling, c *crew) (*level[T], error) {
	q, err := newReadyQueue[T](cfg.Policy, 0)
	if err != nil {
		return nil, err
	}
	l := &level[T]{Elastic: q, tuned: cfg.Depth == 0, top: top}
	q.Watch(func(s twod.Sample) {
		if l.tuned {
			l.observe(s)
		}
		l.giveWay(s, c)
	})
	if !l.tuned {
		l.apply(topNotch)
	}
	return l, nil
}

func (l *level[T]) setCeiling(top *ceiling) {
	l.mu.Lock()
	l.top = top
	l.apply(l.notch.Load())
	l.mu.Unlock()
}

// apply reshapes the queue for a notch. The lock is held.
func (l *level[T]) apply(notch int32) {
	l.notch.Store(notch)
	k, opts := 0, []twod.Option(nil)
	switch notch {
	case 0:
	case topNotch:
		k, opts = l.top.bound, []twod.Option{twod.WithWidth(l.top.width), twod.WithDepth(l.top.depth)}
	default:
		k = l.top.bound >> (2 * (topNotch - notch))
		opts = []twod.Option{twod.WithWidth(min(l.top.width, l.top.plan.Width(k)))}
	}
	if k == 0 && l.Bound() == 0 {
		return
	}
	if err := l.Reshape(k, opts...); err != nil {
		panic("leeway: a shape within the ceiling was refused: " + err.Error())
	}
}

// move goes from one notch to another, unless somebody else is reshaping: a
// submitter must not wait for that.
func (l *level[T]) move(from, to int32) {
	if from != to && l.mu.TryLock() {
		if l.notch.Load() == from && (to < from || l.top.bound >= worthwhileBound) {
			l.apply(to)
		}
		l.mu.Unlock()
	}
}

// observe judges one processor's last thousand or so operations.
func (l *level[T]) observe(s twod.Sample) {
	var (
		notch  = l.notch.Load()
		budget = s.Elapsed / tolerance
		waste  = time.Duration(s.Contention)*contentionCost + time.Duration(s.Hops)*hopCost
		// A deep queue has little contention, so judge it by what it would
		// waste if it were strict.
		brisk = time.Duration(s.Puts+s.Takes)*contentionCost > budget
		next  = notch
	)
	switch {
	case brisk && notch == topNotch:
	case waste > 5*budget, s.Backlog > max(1024, l.Bound()):
		// Items keep the shape that they were put in, so a backlog must be
		// laid out now for the workers that will race through it later.
		next = topNotch
	case waste > budget:
		next = min(notch+1, topNotch)
	case !brisk:
		if notch > 0 && l.calm() {
			l.move(notch, notch-1)
		}
		return
	}
	l.lastBusy.Store(int64(now()))
	l.move(notch, next)
}

func (l *level[T]) calm() bool { return now()-time.Duration(l.lastBusy.Load()) > calm }

// rest is called by a worker that has found every level empty.
func (s *Scheduler[T]) rest() {
	for _, l := range s.levels {
		if l.patience.Load() != 0 {
			l.patience.Store(0)
		}
		if notch := l.notch.Load(); notch > 0 && l.tuned && l.calm() {
			l.move(notch, 0)
		}
	}
}
