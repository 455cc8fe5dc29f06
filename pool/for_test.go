package pool_test

import (
	"context"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

func upTo(n int) []int {
	items := make([]int, n)
	for i := range items {
		items[i] = i
	}
	return items
}

func TestMapCallsOncePerItemAndKeepsTheOrder(t *testing.T) {
	live(t, func(r rig) {
		p := r.pool(3, pool.WithCapacity(2))
		for _, n := range []int{0, 1, 2, 23, 24, 25, 49, 1009} {
			calls := make([]int, n)
			got, err := pool.Map(r.Context(), p, upTo(n), func(_ context.Context, i int) (string, error) {
				calls[i]++
				return strconv.Itoa(i), nil
			})
			r.ok(err)
			equal(r, "results", len(got), n)
			for i, s := range got {
				equal(r, "a result", s, strconv.Itoa(i))
				equal(r, "calls for an item", calls[i], 1)
			}
		}
	})
}

func TestForEachUsesEveryWorkerWithFewTasks(t *testing.T) {
	bubble(t, func(r rig) {
		p := r.pool(4)
		var running gauge
		r.ok(pool.ForEach(r.Context(), p, upTo(4000), func(_ context.Context, i int) error {
			if i%10 == 0 {
				running.during(func() { time.Sleep(time.Second) })
			}
			return nil
		}))
		_, most := running.read()
		equal(r, "the most calls at once", most, 4)
		if n := p.Stats().Submitted; n > 400 {
			r.Errorf("4000 items took %d tasks", n)
		}
	})
}

func TestForEachStartsNoItemAfterAnErrorAndWaitsForTheRest(t *testing.T) {
	bubble(t, func(r rig) {
		p := r.pool(3)
		var calls, finished tally
		got, err := pool.Map(r.Context(), p, upTo(500), func(ctx context.Context, _ int) (int, error) {
			if calls.Add(1) == 3 {
				return 0, errBoom
			}
			<-ctx.Done()
			time.Sleep(time.Second)
			finished.task()
			return 1, nil
		})
		r.is(err, errBoom)
		equal(r, "results", len(got), 0)
		equal(r, "calls", calls.Load(), 3)
		equal(r, "other calls finished", finished.Load(), 2)
	})
}

func TestForEachSaysWhyItemsWereLeftOut(t *testing.T) {
	bubble(t, func(r rig) {
		p := r.pool(1)
		each := func(ctx context.Context, f func()) error {
			return pool.ForEach(ctx, p, upTo(100), func(context.Context, int) error { f(); return nil })
		}
		r.exploded(each(r.Context(), explode))
		r.is(each(ended(), r.never()), context.Canceled)
		ctx, cancel := context.WithCancel(r.Context())
		r.is(each(ctx, cancel), context.Canceled)
		r.ok(p.Close())
		r.is(each(r.Context(), r.never()), pool.ErrClosed)
	})
}

func TestMapNestsOnOneWorkerOfAFullPool(t *testing.T) {
	bubble(t, func(r rig) {
		for _, workers := range []int{1, 4} {
			p := r.pool(workers, pool.WithCapacity(1))
			table, err := pool.Map(r.Context(), p, upTo(30), func(ctx context.Context, row int) ([]int, error) {
				return pool.Map(ctx, p, upTo(40), func(_ context.Context, column int) (int, error) {
					return 40*row + column, nil
				})
			})
			r.ok(err)
			equal(r, "the cells are in order", slices.Equal(slices.Concat(table...), upTo(1200)), true)
			r.hasRoom(p, 1)
		}
	})
}
