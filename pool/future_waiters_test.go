package pool_test

import (
	"context"
	"maps"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// futureWaiters are the ways to wait for a future whose value is 7.
var futureWaiters = func() []func(testRun, *pool.Pool, *pool.Future[int]) {
	wait := func(r testRun, f *pool.Future[int]) {
		got, err := f.Wait()
		r.ok(err)
		equal(r, "the value", got, 7)
	}
	waiters := []func(testRun, *pool.Pool, *pool.Future[int]){
		func(r testRun, _ *pool.Pool, f *pool.Future[int]) { <-f.Done(); r.ok(waitFor(f)(ended())) },
		func(r testRun, _ *pool.Pool, f *pool.Future[int]) { r.ok(waitFor(f).atMost(time.Hour)) },
		func(r testRun, _ *pool.Pool, f *pool.Future[int]) { _ = waitFor(f)(ended()); wait(r, f) },
		func(r testRun, p *pool.Pool, f *pool.Future[int]) {
			r.ok(lastError(pool.Stream(r.Context(), p, callingSource(1, func() { wait(r, f) }), 1, identity)))
		},
	}
	for _, name := range slices.Sorted(maps.Keys(callers)) {
		waiters = append(waiters, func(r testRun, p *pool.Pool, f *pool.Future[int]) {
			callers[name](r, p, func() { wait(r, f) })
		})
	}
	return waiters
}()

var sevens = map[string]func(p *pool.Pool, f func()) *pool.Future[int]{
	"Async": func(p *pool.Pool, f func()) *pool.Future[int] { return pool.Async(p, returns(7, f)) },
	"Start with a key": func(p *pool.Pool, f func()) *pool.Future[int] {
		return pool.Start(context.Background(), p, func(context.Context) (int, error) { f(); return 7, nil }, sameKey)
	},
}

func TestAFutureWakesWaitersOfEveryKindWhicheverCameFirst(t *testing.T) {
	each(t, inBubble, sevens, func(r testRun, start func(*pool.Pool, func()) *pool.Future[int]) {
		p := r.pool(2)
		for first := range futureWaiters {
			stuck := r.latch()
			f := start(p, stuck.wait)
			var waiting gauge
			for _, wait := range slices.Concat(futureWaiters[first:], futureWaiters) {
				synctest.Wait()
				go waiting.during(func() { wait(r, p, f) })
			}
			r.running(&waiting, 2*len(futureWaiters)-first)
			stuck.open()
			r.running(&waiting, 0)
		}
	})
}

func TestNoWaiterIsLostThatRacesAFuturesEnd(t *testing.T) {
	each(t, inBubble, sevens, func(r testRun, start func(*pool.Pool, func()) *pool.Future[int]) {
		p, n := r.pool(3), len(futureWaiters)
		for round := range n * n * lessUnderRace(16) {
			f := start(p, nothing)
			var waiters sync.WaitGroup
			waiters.Go(func() { futureWaiters[round%n](r, p, f) })
			futureWaiters[round/n%n](r, p, f)
			waiters.Wait()
		}
	})
}
