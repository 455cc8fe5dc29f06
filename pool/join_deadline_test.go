package pool_test

import (
	"context"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

func (wait waitFunc) atMost(d time.Duration) error {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	return wait(ctx)
}

func TestAWaitWithADeadlineIsHelpedHoweverFarThePoolIsOverItsLimit(t *testing.T) {
	// Each leaves one more task running until stuck returns, and frees the seat for the next.
	overruns := map[string]func(r testRun, p *pool.Pool, stuck func()){
		"after Blocking": func(r testRun, p *pool.Pool, stuck func()) { r.ok(p.Blocking(sleeps(1))); stuck() },
		"after waits were given up": func(r testRun, p *pool.Pool, stuck func()) {
			r.ok(p.Blocking(sleeps(1)))
			r.is(asFuture(p, stuck).atMost(time.Second), context.DeadlineExceeded)
		},
	}
	var start startFunc
	each(t, both(inBubble, waitables, &start), overruns, func(r testRun, overrun func(testRun, *pool.Pool, func())) {
		p, stuck := r.pool(1, pool.WithSpares(10)), r.latch()
		r.inside(p, func() {
			r.ok(p.SubmitBatch(times(6, func() { overrun(r, p, stuck.wait) })))
			r.ok(p.Blocking(sleeps(10)))
			equal(r, "Running", p.Stats().Running, 7)
			for range 3 {
				r.ok(start(p, sleeps(1)).atMost(time.Minute))
			}
		})
	})
}

func TestAWaitWithADeadlineGoesUnhelpedOnlyWhileItsOwnAbandonedHelperRuns(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p := r.pool(1)
		r.underLock(p, func() {
			began := time.Now()
			r.is(start(p, sleeps(10)).atMost(time.Second), context.DeadlineExceeded)
			quick := start(p, nothing)
			r.is(quick.atMost(time.Second), context.DeadlineExceeded)
			r.ok(quick.atMost(time.Hour))
			equal(r, "the time taken", time.Since(began), 10*time.Second)
		})
	})
}

func TestAnAbandonedHelperDoesNotBindTheWorkersNextTask(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p, stuck := r.pool(2), r.latch()
		release := r.occupy(p, 1)
		r.ok(p.Submit(func() {
			r.is(start(p, stuck.wait).atMost(time.Second), context.DeadlineExceeded)
			release()
			time.Sleep(time.Second) // the other worker parks, so this one takes the next task
			r.ok(p.Submit(func() {
				defer stuck.open()
				r.holding(p, make(lock, 1), func() { r.ok(start(p, nothing).atMost(time.Minute)) })
			}))
		}))
		p.Wait()
	})
}

func TestAStreamWithADeadlineIsHelpedOnAPoolThatIsOverItsLimit(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, stuck := r.pool(1, pool.WithSpares(10)), r.latch()
		r.inside(p, func() {
			r.ok(p.SubmitBatch(times(6, func() { r.ok(p.Blocking(sleeps(1))); stuck.wait() })))
			r.ok(p.Blocking(sleeps(10)))
			r.ok(waitFunc(func(ctx context.Context) error {
				return lastError(through(ctx, p, 2, pool.Stream(ctx, p, counting(10), 2, calling(func(int) { time.Sleep(time.Second) }))))
			}).atMost(time.Hour))
		})
	})
}

func TestPollingStreamsDoesNotStartAllThatTheirSourcesWaitFor(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		var running gauge
		source := callingSource(1, func() { r.ok(asFuture(p, func() { running.during(sleeps(60)) }).forever()) })
		poll := waitFunc(func(ctx context.Context) error { return lastError(pool.Stream(ctx, p, source, 1, identity)) })
		r.inside(p, func() {
			for range 10 {
				r.is(poll.atMost(time.Second), context.DeadlineExceeded)
			}
		})
		if p.Wait(); running.most > 2 {
			r.Errorf("%d tasks ran at once on 1 worker", running.most)
		}
	})
}
