package pool_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// poll waits a millisecond at a time.
func (wait waitFunc) poll() error {
	for {
		ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
		err := wait(ctx)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
}

var waysToWait = map[string]func(waitFunc) error{"waiting": waitFunc.forever, "polling": waitFunc.poll}

func TestWaitersRunAGroupOnAtMostTwiceTheWorkers(t *testing.T) {
	each(t, inBubble, waysToWait, func(r testRun, wait func(waitFunc) error) {
		for _, workers := range []int{1, 3} {
			for _, waiters := range []int{1, 12} {
				p := r.pool(workers, pool.WithPriorities(2), pool.WithSpares(0))
				g, _ := p.Group(r.Context())
				var running gauge
				p.Pause()
				for range 30 {
					g.Go(succeeds(func() { running.during(func() { time.Sleep(5 * time.Millisecond) }) }))
				}
				for range waiters {
					r.ok(p.SubmitPriority(0, func() { r.ok(wait(g.WaitContext)) }))
				}
				p.Resume()
				r.atRest(p, totals{submitted: uint64(30 + waiters), completed: uint64(30 + waiters)})
				if _, most := running.read(); most > 2*workers {
					r.Errorf("with %d waiters, %d tasks ran at once on %d workers", waiters, most, workers)
				}
				r.hasWorkers(p, workers)
			}
		}
	})
}

func TestTasksThatFeedOneLimitedGroupRunItOnAtMostTwiceTheWorkers(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2)
		g := r.limited(p, 10)
		var running gauge
		r.ok(p.SubmitBatch(times(20, func() {
			for range 5 {
				g.Go(succeeds(func() { running.during(func() { time.Sleep(time.Second) }) }))
			}
		})))
		r.atRest(p, totals{submitted: 120, completed: 120})
		r.ok(g.Wait())
		if _, most := running.read(); most > 4 {
			r.Errorf("%d tasks ran at once on 2 workers", most)
		}
	})
}

func TestPollingManyFuturesInTurnDoesNotStartThemAll(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p := r.pool(1)
		var running gauge
		r.inside(p, func() {
			var waits []waitFunc
			for range 20 {
				waits = append(waits, start(p, func() { running.during(func() { time.Sleep(time.Second) }) }))
			}
			for _, wait := range waits {
				ctx, cancel := context.WithTimeout(r.Context(), time.Millisecond)
				r.is(wait(ctx), context.DeadlineExceeded)
				cancel()
			}
		})
		r.atRest(p, totals{submitted: 21, completed: 21})
		if _, most := running.read(); most > 2 {
			r.Errorf("%d tasks ran at once on 1 worker", most)
		}
	})
}

func TestWaitsThatAreGivenUpLeaveNoPileOfGoroutines(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p := r.pool(1, pool.WithIdleTimeout(-1))
		r.inside(p, func() {
			for range 200 {
				r.ok(start(p, func() { time.Sleep(1500 * time.Microsecond) }).poll())
			}
		})
		if synctest.Wait(); poolGoroutines() > 10 {
			r.Errorf("one worker has %d goroutines", poolGoroutines())
		}
	})
}

func TestWaitersLendTheirSeatsWithoutSparesAndTakeNoRoom(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		const waiters = 300
		p, stuck := r.pool(2, pool.WithSpares(0), pool.WithCapacity(2)), r.latch()
		wait := start(p, stuck.wait)
		synctest.Wait()
		for range waiters {
			r.ok(p.Submit(func() { r.ok(wait.forever()) }))
		}
		synctest.Wait()
		equal(r, "Running", p.Stats().Running, 1+waiters)
		for range 3 { // one for the free seat, and the capacity
			r.ok(p.TrySubmit(stuck.wait))
		}
		r.is(p.TrySubmit(r.never()), pool.ErrFull)
		stuck.open()
		r.atRest(p, totals{submitted: waiters + 4, completed: waiters + 4, refused: 1})
		r.hasWorkers(p, 2)
	})
}

// A countingContext counts how often it is asked, which a waiter does whenever it wakes.
type countingContext struct {
	context.Context
	asked *counter
}

func (c countingContext) Err() error            { c.asked.task(); return c.Context.Err() }
func (c countingContext) Done() <-chan struct{} { c.asked.task(); return c.Context.Done() }

func TestAWaiterThatComesOrGoesWakesNoOther(t *testing.T) {
	var call caller
	each(t, both(inBubble, callers, &call), waitables, func(r testRun, start startFunc) {
		const waiters = 100
		p, stuck := r.pool(2), r.latch()
		wait := start(p, stuck.wait)
		synctest.Wait()
		var (
			asked   counter
			cancels []func()
			left    sync.WaitGroup
		)
		for i := range waiters {
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			var want error
			if i%2 == 0 {
				cancels, want = append(cancels, cancel), context.Canceled
			}
			left.Go(func() { call(r, p, func() { r.is(wait(countingContext{ctx, &asked}), want) }) })
			synctest.Wait()
		}
		for _, cancel := range cancels {
			cancel()
			synctest.Wait()
		}
		stuck.open()
		if left.Wait(); asked.Load() > 10*waiters {
			r.Errorf("%d waiters looked at their contexts %d times", waiters, asked.Load())
		}
	})
}

// The time for each waiter should not grow with their number.
func BenchmarkWaitersOnOneFuture(b *testing.B) {
	for _, waiters := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(waiters), func(b *testing.B) {
			p, err := pool.New()
			must(err)
			defer func() { must(p.Close()) }()
			stuck := make(chan struct{})
			defer close(stuck)
			wait := asFuture(p, func() { <-stuck })
			for b.Loop() {
				var (
					asked counter
					left  sync.WaitGroup
				)
				ctx, cancel := context.WithCancel(b.Context())
				for range waiters {
					left.Go(func() { _ = wait(countingContext{ctx, &asked}) })
				}
				for asked.Load() < int64(2*waiters) { // Err and Done, before it sleeps
					time.Sleep(50 * time.Microsecond)
				}
				cancel()
				left.Wait()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*waiters), "ns/waiter")
		})
	}
}

func TestAWaitWithNoDeadlineRunsItsTaskHoweverManyWereGivenUp(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p, stuck := r.pool(1), r.latch()
		r.inside(p, func() {
			for range 5 {
				ctx, cancel := context.WithTimeout(r.Context(), time.Second)
				r.is(start(p, stuck.wait)(ctx), context.DeadlineExceeded)
				cancel()
			}
			r.ok(start(p, nothing)(r.Context()))
			r.ok(start(p, nothing).forever())
		})
	})
}

func TestAWaitRunsTheGroupsTasksThoughAnEarlierOnesHelperIsStuck(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, second, over := r.pool(1), r.latch(), r.latch()
		r.inside(p, func() {
			r.ok(p.Submit(over.wait)) // it, or its twin, takes the seat that the first task lends
			g, _ := p.Group(r.Context())
			g.Go(func() error { return p.Blocking(second.wait) })
			g.Go(succeeds(second.open))
			r.ok(p.Submit(over.wait))
			ctx, cancel := context.WithTimeout(r.Context(), time.Second)
			defer cancel()
			r.is(g.WaitContext(ctx), context.DeadlineExceeded)
			r.ok(g.Wait())
		})
	})
}

// A reentrantContext uses the pool whenever it is asked for its error.
type reentrantContext struct {
	context.Context
	use func()
}

func (c reentrantContext) Err() error { c.use(); return c.Context.Err() }

func TestAContextIsAskedForItsErrorUnderNoLock(t *testing.T) {
	inRealTime(t, func(r testRun) {
		p, release := r.full(1)
		defer release()
		inner, cancel := context.WithTimeout(r.Context(), time.Millisecond)
		defer cancel()
		ctx := reentrantContext{inner, func() { _ = p.TrySubmit(nothing); p.Resume() }}
		r.is(p.SubmitContext(ctx, r.never()), context.DeadlineExceeded)
		r.is(p.WaitContext(ctx), context.DeadlineExceeded)
	})
}

func TestAWaiterTakesOverFromOneThatGivesUp(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, second, filled := r.pool(1), r.latch(), r.latch()
		g, _ := p.Group(r.Context())
		r.inside(p, func() {
			r.ok(p.Submit(func() {
				g.Go(succeeds(second.wait))
				g.Go(succeeds(second.open))
				time.AfterFunc(time.Second, filled.open)
				ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
				defer cancel()
				r.is(g.WaitContext(ctx), context.DeadlineExceeded)
			}))
			r.ok(p.Blocking(filled.wait))
			r.ok(g.Wait())
		})
	})
}

func TestGoWakesAWaiterThatHasLentItsSeat(t *testing.T) {
	each(t, inBubble, map[string]int{"no limit": -1, "a limit": 2}, func(r testRun, limit int) {
		p, first := r.pool(2), r.latch()
		g := r.limited(p, limit)
		g.Go(succeeds(first.wait))
		synctest.Wait()
		time.AfterFunc(time.Minute, func() { g.Go(succeeds(first.open)) })
		r.underLock(p, func() { r.ok(g.Wait()) })
	})
}
