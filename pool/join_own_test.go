package pool_test

import (
	"context"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

// refusedAtOnce checks that a wait gets ErrOwnTask, with and without a deadline.
func (r testRun) refusedAtOnce(wait waitFunc) {
	r.Helper()
	began := time.Now()
	r.is(wait.atMost(time.Hour), pool.ErrOwnTask)
	r.is(wait.forever(), pool.ErrOwnTask)
	equal(r, "the time taken", time.Since(began), 0)
}

func TestATaskThatWaitsForItsOwnGroupIsRefusedAndTheGroupGoesOn(t *testing.T) {
	each(t, inBubble, errorModes, func(r testRun, mode pool.ErrorMode) {
		for _, limit := range []int{-1, 1} {
			p := r.pool(1)
			g, ctx := groupIn(r.Context(), p, mode)
			g.SetLimit(limit)
			var ran counter
			waitForOwn := func() {
				r.is(g.Wait(), pool.ErrOwnTask)
				r.refusedAtOnce(g.WaitContext)
				r.ok(p.Blocking(func() { r.refusedAtOnce(g.WaitContext) }))
				r.ok(ctx.Err())
				ran.task()
			}
			g.Go(succeeds(func() {
				waitForOwn()
				g.Go(succeeds(waitForOwn))
				r.ok(asFuture(p, nothing).forever())
				waitForOwn()
			}))
			r.ok(g.Wait())
			equal(r, "rounds", ran.Load(), 3)
		}
	})
}

func TestAGroupsFormerWorkerMayWaitForIt(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		g, _ := groupIn(r.Context(), p, pool.RunAll)
		for _, end := range []func(){nothing, explode} {
			g.Go(succeeds(end))
			p.Wait()
			r.inside(p, func() {
				var ran counter
				g.Go(succeeds(ran.task))
				_ = g.Wait()
				equal(r, "tasks run", ran.Load(), 1)
			})
		}
	})
}

func TestATaskThatWaitsForALaterOneOfItsKeyIsRefusedAndThatStillRuns(t *testing.T) {
	each(t, inBubble, map[string]submitCall{
		"SubmitKeyed": func(p *pool.Pool, f func()) error { return p.SubmitKeyed("key", f) },
		"Start":       func(p *pool.Pool, f func()) error { start(context.Background(), p, f, sameKey); return nil },
	}, func(r testRun, submit submitCall) {
		p := r.pool(1)
		var events eventLog
		r.ok(submit(p, func() {
			r.ok(p.SubmitKeyed("key", events.add("second")))
			r.refusedAtOnce(waitFor(start(r.Context(), p, events.add("third"), sameKey)))
			r.refusedAtOnce(waitFor(start(r.Context(), p, events.add("delayed"), sameKey, pool.Delay(time.Second))))
			r.ok(asKeyedStart(p, events.add("other")).forever())
		}))
		p.Wait()
		equal(r, "the order", events.String(), "[other second third delayed]")
	})
}

func TestAFutureThatWaitsForItselfIsRefused(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		self := make(chan waitFunc, 1)
		wait := start(r.pool(1), func() { r.refusedAtOnce(<-self) })
		self <- wait
		r.ok(wait.forever())
	})
}
