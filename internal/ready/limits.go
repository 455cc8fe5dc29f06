package ready

import (
	"fmt"
	"sync/atomic"

	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

// A Spec is everything that [Limits] are worked out from.
type Spec struct {
	Machine    *numa.Topology // nil means the one that there is now
	Workers, K int
	FixedDepth int // if positive, there is no tuning, and the depth is at most this
	LIFO       bool
	// Recent lets a nil Machine be the one that there was a millisecond ago. That saves a system
	// call, and does no harm if nothing is pinned.
	Recent bool
}

// Limits are the seating plan, and the most relaxed shape that a level may take. They
// never change, so queues share them.
type Limits struct {
	Spec                // with its Machine set
	Plan                *plan.Plan
	Width, Depth, Bound int
}

// lastLimits caches the last result for a machine that was detected, since planning
// would be much of the cost of a short-lived pool.
var lastLimits atomic.Pointer[Limits]

// NewLimits returns the limits for s.
func NewLimits(s Spec) (*Limits, error) {
	if s.Machine != nil {
		return planLimits(s)
	}
	s.Machine = detectMachine(s.Recent)
	if last := lastLimits.Load(); last != nil && last.Spec == s {
		return last, nil
	}
	l, err := planLimits(s)
	lastLimits.Store(l)
	return l, err
}

func planLimits(s Spec) (*Limits, error) {
	p, err := plan.New(s.Machine, s.Workers)
	if err != nil {
		return nil, fmt.Errorf("leeway: %w", err)
	}
	// Only twod knows the bounds, so ask it for a structure and read that.
	probe, err := newElastic[*int](s.LIFO, s.K, twod.WithWidth(p.Width(s.K)))
	if err != nil {
		return nil, err
	}
	// A stack needs a depth of 2, and its bound at an odd depth can be above
	// that at the next. Reshape refuses those, and changes nothing.
	if most := s.FixedDepth; most > 0 && most < probe.Depth() {
		for _, depth := range []int{most, most - 1, 2} {
			if probe.Reshape(s.K, twod.WithWidth(probe.Width()), twod.WithDepth(depth)) == nil {
				break
			}
		}
	}
	return &Limits{s, p, probe.Width(), probe.Depth(), probe.Bound()}, nil
}

func newElastic[T any](lifo bool, k int, opts ...twod.Option) (*twod.Elastic[T], error) {
	if lifo {
		return twod.NewElasticStack[T](k, opts...)
	}
	return twod.NewElasticQueue[T](k, opts...)
}
