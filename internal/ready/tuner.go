package ready

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/twod"
)

// The tuner moves a level between depth steps. Step 0 is strict, the top
// one is at the limits, and each between has a quarter of the bound of the next.
const topStep = 3

const (
	// What a lost race and a hop cost, roughly: a cache line from another core, and a few from
	// this one's. A line serves one core at a time, so a race costs that for each core in it.
	raceCostPerCore = 50 * time.Nanosecond
	hopCost         = 25 * time.Nanosecond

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

// shapeAt returns the arguments of Reshape for a step.
func shapeAt(step int32, lim *Limits) (k int, opts []twod.Option) {
	switch step {
	case 0:
		return 0, nil
	case topStep:
		return lim.Bound, []twod.Option{twod.WithWidth(lim.Width), twod.WithDepth(lim.Depth)}
	default:
		k = lim.Bound >> (2 * (topStep - step))
		return k, []twod.Option{twod.WithWidth(min(lim.Width, lim.Plan.Width(k)))}
	}
}

// A tuner says which step a level should be at. The level makes the move.
type tuner struct {
	step     atomic.Int32 // from 0 to topStep; stored under the level's lock
	parallel atomic.Int32 // how many workers can run at once; stored with step
	lastBusy atomic.Int64 // when it last saw a heavy load, by clock.Now
}

// afterSample returns the move that one processor's operations since its last sample call
// for, on a level that now has the given bound. from equals to if there is none.
func (t *tuner) afterSample(s twod.Sample, bound int) (from, to int32) {
	var (
		step     = t.step.Load()
		budget   = s.Elapsed / tolerance
		raceCost = time.Duration(max(t.parallel.Load(), 2)) * raceCostPerCore
		waste    = time.Duration(s.Contention)*raceCost + time.Duration(s.Hops)*hopCost
		// A deep queue has little contention, so judge it by what it would
		// waste if it were strict.
		heavy = time.Duration(s.Puts+s.Takes)*raceCost > budget
		next  = step
	)
	if s.Elapsed == 0 { // a clock that stands still, as under synctest, says nothing of what is wasted
		waste = 0
	}
	switch {
	case heavy && step == topStep:
	case waste > 5*budget, s.Backlog > max(1024, bound):
		// Items keep the shape that they were put in, so a backlog must be
		// laid out now for the workers that will race through it later.
		next = topStep
	case waste > budget:
		next = min(step+1, topStep)
	case !heavy:
		if step > 0 && t.lightForLong() {
			next--
		}
		return step, next
	}
	t.lastBusy.Store(int64(clock.Now()))
	return step, next
}

func (t *tuner) lightForLong() bool {
	return clock.Now()-time.Duration(t.lastBusy.Load()) > tightenAfter
}
