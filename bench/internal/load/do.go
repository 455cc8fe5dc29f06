package load

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

const doTasks = 1 << 17

func doRoundTrip(workers int) trial.Workload {
	replying := entries(roundTrips(true), channel(workers, 0), channel(workers, 64))
	return trial.Workload{
		Name: "do-roundtrip", Title: "Do, one task at a time", Tasks: doTasks,
		Method:      "One empty task at a time. The peer sends it to a worker, and waits on a reused reply channel.",
		Entries:     slices.Concat(entries(callsInTurn(1, poolDo), leewayPools(workers, pool.FIFO)...), replying),
		Comparisons: []trial.Comparison{{Label: "Do against a channel's round trip", Of: Leeway, Against: []string{Channel}, Target: 1.5}},
	}
}

func doLimiting(name string, workers, callers int) trial.Workload {
	return trial.Workload{
		Name: name, Title: fmt.Sprintf("Do as a limiter, callers: %d", callers), Tasks: doTasks,
		Method:  "Each caller runs empty tasks itself, one after another. The peer is a weighted semaphore with a unit for each worker.",
		Entries: versus(workers, callsInTurn(callers, poolDo), "x/sync semaphore", callsInTurn(callers, semaphoreDo(workers))),
	}
}

// A doFunc runs fn on the calling goroutine once that has its turn.
type doFunc func(ctx context.Context, fn func(context.Context) error) error

func poolDo(x executor) doFunc {
	return func(ctx context.Context, fn func(context.Context) error) error { return x.pool.Do(ctx, fn) }
}

func semaphoreDo(workers int) func(executor) doFunc {
	return func(executor) doFunc {
		s := semaphore.NewWeighted(int64(workers))
		return func(ctx context.Context, fn func(context.Context) error) error {
			if err := s.Acquire(ctx, 1); err != nil {
				return err
			}
			defer s.Release(1)
			return fn(ctx)
		}
	}
}

func callsInTurn(callers int, open func(executor) doFunc) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts, do, errs := newTaskSet(spec, 0), open(x), make([]error, callers)
		fns := newTable(ts, func(task func()) func(context.Context) error {
			return func(context.Context) error { task(); return nil }
		})
		return ts.measure(func() error {
			split(spec.Tasks, callers, func(caller, from, to int) {
				for i := from; i < to && errs[caller] == nil; i++ {
					if err := do(context.Background(), fns.at(i)); err != nil {
						errs[caller] = err
					}
				}
			})
			return errors.Join(errs...)
		})
	}
}
