package load

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

func handlerGroups(name string, workers int, cancellable bool) trial.Workload {
	r := requests{handlers: 16, tasks: 8, work: 200 * time.Nanosecond, cancellable: cancellable}
	title, parent := fmt.Sprintf("%d handlers, groups of %d", r.handlers, r.tasks), "context.Background"
	if cancellable {
		title, parent = title+", request contexts", "a new context, which the handler cancels afterwards"
	}
	return trial.Workload{
		Name: name, Title: title, Tasks: 1 << 16, Fixed: true,
		Method: fmt.Sprintf("Each handler makes a group, adds new closures of %v that return its context's error, waits, and starts again. "+
			"A group's parent is %s. errgroup has no limit.", r.work, parent),
		Entries: r.entries(workers),
	}
}

func loneHandler(workers int) trial.Workload {
	r := requests{handlers: 1, tasks: 8, work: 20 * time.Microsecond}
	return trial.Workload{
		Name: "handler-20us", Title: fmt.Sprintf("one handler, groups of %d tasks of %v", r.tasks, r.work), Tasks: 1 << 11, Fixed: true,
		Method:  "As for handlers. The cores are idle between two groups, so this shows how soon a second one joins in.",
		Entries: r.entries(workers),
	}
}

func hugeGroup(workers int) trial.Workload {
	r := requests{handlers: 1, tasks: floodTasks}
	return trial.Workload{
		Name: "group-million", Title: "one group of a million empty tasks", Tasks: r.tasks, Fixed: true, Isolated: true,
		Method:  "One goroutine adds new closures that return the group's context's error, and waits. errgroup has no limit.",
		Entries: r.entries(workers),
	}
}

func limitedGroup(workers int) trial.Workload {
	const tasks = 1 << 16
	r := requests{handlers: 1, tasks: tasks, limit: 8, work: smallWork}
	return trial.Workload{
		Name: "group-limit", Title: fmt.Sprintf("one group with SetLimit(%d)", r.limit), Tasks: tasks, Fixed: true,
		Method:  fmt.Sprintf("One goroutine adds new closures of %v that return the group's context's error, and waits.", r.work),
		Entries: r.entries(workers),
	}
}

// A limitable is a group with a limit, as errgroup and leeway have.
type limitable interface {
	group
	SetLimit(n int)
}

// A groupFunc makes a group. The pool is nil for a peer.
type groupFunc func(context.Context, *pool.Pool) (limitable, context.Context)

func newPoolGroup(ctx context.Context, p *pool.Pool) (limitable, context.Context) {
	return p.Group(ctx)
}

func newErrGroup(ctx context.Context, _ *pool.Pool) (limitable, context.Context) {
	return errgroup.WithContext(ctx)
}

// requests describes handlers that serve one request after another, each with a
// group of its own.
type requests struct {
	handlers    int
	tasks       int // in each group
	limit       int // of each group, or zero for none
	work        time.Duration
	cancellable bool // whether each request has a context of its own
}

func (r requests) entries(workers int) []trial.Entry {
	return versus(workers, r.job(newPoolGroup), errgroupName, r.job(newErrGroup))
}

func (r requests) job(newGroup groupFunc) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts, errs := newTaskSet(spec, r.work), make([]error, r.handlers)
		serve := func(from, to int) error {
			parent := context.Background()
			if r.cancellable {
				var cancel context.CancelFunc
				parent, cancel = context.WithCancel(parent)
				defer cancel()
			}
			g, ctx := newGroup(parent, x.pool)
			if r.limit > 0 {
				g.SetLimit(r.limit)
			}
			for i := from; i < to; i++ {
				g.Go(func() error { ts.run(i); return ctx.Err() })
			}
			return g.Wait()
		}
		return ts.measure(func() error {
			split(spec.Tasks, r.handlers, func(handler, from, to int) {
				var err error
				for ; from < to && err == nil; from += r.tasks {
					err = serve(from, min(from+r.tasks, to))
				}
				errs[handler] = err
			})
			return errors.Join(errs...)
		})
	}
}
