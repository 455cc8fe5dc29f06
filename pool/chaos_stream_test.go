package pool_test

import (
	"context"
	"errors"
	"iter"
	"sync/atomic"

	"github.com/leeway/leeway/pool"
)

// stream has one stage or more. It may be left early, or have its context end.
func (a actor) stream() {
	a.leaveSeat()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var cutShort atomic.Bool
	items, stages := a.random.IntN(8), make([][]*record, pick(a.random, 1, 1, 2, 3))
	if len(stages) > 1 {
		items /= 2
	}
	source := a.source(items)
	for i := range stages {
		for range items {
			stages[i] = append(stages[i], a.newAwaitedTask(nil))
		}
		source = a.stage(pick(a.random, ctx, ctx, context.Background()), source, stages[i], &cutShort)
	}
	n := 0
	for range source {
		n++
		a.takeSeat()
		a.leaveSeat()
		if choice := a.random.IntN(16); choice == 0 {
			go cancel()
		} else if choice == 1 {
			cutShort.Store(true)
			break
		}
	}
	if !cutShort.Load() && n != items {
		a.Errorf("a stream of %d items ended after %d, with no error", items, n)
	}
	for _, tasks := range stages {
		for _, task := range tasks {
			if a.finishedBefore("a stream", task, context.Canceled); task.startedAt.Load() == 0 {
				a.uncounted.task()
			}
		}
	}
}

// source yields 0 to n, and may act in between.
func (a actor) source(n int) iter.Seq[int] {
	a = a.part(a.random.Uint64(), 0, nil)
	return callingSource(n, func() {
		if a.depth >= 0 && (!a.locks || a.capacity == 0) && a.random.IntN(4) == 0 && a.sources.TryRLock() {
			defer a.sources.RUnlock()
			a.act()
		}
	})
}

// stage runs a task for each item, and yields those items again.
func (a actor) stage(ctx context.Context, items iter.Seq[int], tasks []*record, cutShort *atomic.Bool) iter.Seq[int] {
	a.unoffered.task()
	results := pool.Stream(ctx, a.p, items, 1+a.random.IntN(4), calling(func(i int) { tasks[i].run() }))
	return func(yield func(int) bool) {
		n, over := 0, false
		for got, err := range results {
			if a.expect(err); over || err == nil && got != n {
				a.Errorf("a stream's pair %d is %d, %v", n, got, err)
			}
			if over = errors.Is(err, context.Canceled) || errors.Is(err, pool.ErrClosed); over {
				cutShort.Store(true)
				continue
			}
			if a.finishedBefore("a stream", tasks[n], nil); !yield(n) {
				return
			}
			n++
		}
	}
}
