package engine

import (
	"time"

	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/twod"
)

// The tuner moves a ready-queue between depth steps. Step 0 is strict, the top
// one is at the limits, and each between has a quarter of the bound of the next.
const topStep = 3

const (
	// What a lost race and a hop cost, roughly: a cache line from another
	// core, and a few from this one's.
	contentionCost = 100 * time.Nanosecond
	hopCost        = 25 * time.Nanosecond

	// The tuner relaxes the order once lost races and hops waste more than one part in
	// this many of a processor's time.
	tolerance = 50
	// tightenAfter is how long the load must have been light before order is
	// tightened.
	tightenAfter = 10 * time.Millisecond
	// Under a smaller bound than this, hopping between shallow lanes is slower
	// than sharing one, and the tuner stays strict.
	worthwhileBound = 12
)

// apply reshapes q for a step. The level's lock is held.
func (l *level[T]) apply(q *readyQueue[T], step int32) {
	l.step.Store(step)
	k, opts := 0, []twod.Option(nil)
	switch step {
	case 0:
	case topStep:
		k, opts = l.limits.bound, []twod.Option{twod.WithWidth(l.limits.width), twod.WithDepth(l.limits.depth)}
	default:
		k = l.limits.bound >> (2 * (topStep - step))
		opts = []twod.Option{twod.WithWidth(min(l.limits.width, l.limits.plan.Width(k)))}
	}
	if k == 0 && q.Bound() == 0 {
		return
	}
	if err := q.Reshape(k, opts...); err != nil {
		panic("leeway: a shape within the limits was refused: " + err.Error())
	}
}

// move goes from one step to another, unless somebody else is reshaping: a
// submitter must not wait for that.
func (l *level[T]) move(from, to int32) {
	if from != to && l.mu.TryLock() {
		if l.step.Load() == from && (to < from || l.limits.bound >= worthwhileBound) {
			l.apply(l.queue.Load(), to)
		}
		l.mu.Unlock()
	}
}

// observe moves to a deeper or a shallower step, if one processor's last thousand or so
// operations call for that.
func (l *level[T]) observe(s twod.Sample) {
	var (
		step   = l.step.Load()
		budget = s.Elapsed / tolerance
		waste  = time.Duration(s.Contention)*contentionCost + time.Duration(s.Hops)*hopCost
		// A deep queue has little contention, so judge it by what it would
		// waste if it were strict.
		heavy = time.Duration(s.Puts+s.Takes)*contentionCost > budget
		next  = step
	)
	switch {
	case heavy && step == topStep:
	case waste > 5*budget, s.Backlog > max(1024, l.queue.Load().Bound()):
		// Items keep the shape that they were put in, so a backlog must be
		// laid out now for the workers that will race through it later.
		next = topStep
	case waste > budget:
		next = min(step+1, topStep)
	case !heavy:
		if step > 0 && l.lightForLong() {
			l.move(step, step-1)
		}
		return
	}
	l.lastBusy.Store(int64(clock.Now()))
	l.move(step, next)
}

func (l *level[T]) lightForLong() bool {
	return clock.Now()-time.Duration(l.lastBusy.Load()) > tightenAfter
}

// onEmpty is called by a worker that has found every level empty. It returns to strict
// order if the load has been light for long enough.
func (e *Engine[T]) onEmpty() {
	for _, l := range e.levels {
		if l.yieldAbove.Load() != 0 {
			l.yieldAbove.Store(0)
		}
		if step := l.step.Load(); step > 0 && l.tuned && l.lightForLong() {
			l.move(step, 0)
		}
	}
}
