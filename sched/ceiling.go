package sched

import (
	"fmt"

	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/twod"
)

// A ceiling is the most relaxed shape that a ready-queue may take, for some
// number of workers and k. It never changes.
type ceiling struct {
	workers, k          int
	plan                *plan.Plan
	width, depth, bound int
}

func newReadyQueue[T any](p Policy, k int, opts ...twod.Option) (*twod.Elastic[T], error) {
	if p == LIFO {
		return twod.NewElasticStack[T](k, opts...)
	}
	return twod.NewElasticQueue[T](k, opts...)
}

func newCeiling(cfg Config, workers, k int) (*ceiling, error) {
	p, err := plan.New(cfg.Topology, workers)
	if err != nil {
		return nil, fmt.Errorf("leeway: %w", err)
	}
	// Only twod knows the bounds, so ask it for a structure and read that.
	probe, err := newReadyQueue[*int](cfg.Policy, k, twod.WithWidth(p.Width(k)))
	if err != nil {
		return nil, err
	}
	// A stack needs a depth of 2, and its bound at an odd depth can be above
	// that at the next. Reshape refuses those, and changes nothing.
	if d := cfg.Depth; d > 0 && d < probe.Depth() {
		for _, depth := range []int{d, d - 1, 2} {
			if probe.Reshape(k, twod.WithWidth(probe.Width()), twod.WithDepth(depth)) == nil {
				break
			}
		}
	}
	return &ceiling{workers, k, p, probe.Width(), probe.Depth(), probe.Bound()}, nil
}
