package pool_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestDoFromATaskRunsInItsSeatAheadOfQueuedTasks(t *testing.T) {
	each(t, inBubble, limits, func(r testRun, limit []pool.Option) {
		var log eventLog
		p := r.pool(1, append(slices.Clip(limit), pool.WithCapacity(1))...)
		r.inside(p, func() {
			r.ok(p.SubmitBatch(times(2, log.add("queued"))))
			r.ok(do(r.Context(), p, log.add("Do"), sameKey))
		})
		r.atRest(p, totals{submitted: 4, completed: 4})
		equal(r, "order", log.String(), "[Do queued queued]")
	})
}

func TestDoRefusesAKeyThatItsTaskHolds(t *testing.T) {
	each(t, inBubble, map[string]caller{
		"SubmitKeyed": func(r testRun, p *pool.Pool, f func()) { r.ok(p.SubmitKeyed("key", f)) },
		"Start":       func(r testRun, p *pool.Pool, f func()) { start(r.Context(), p, f, sameKey) },
		"Do":          func(r testRun, p *pool.Pool, f func()) { r.ok(do(r.Context(), p, f, sameKey)) },
		"Do in a task": func(r testRun, p *pool.Pool, f func()) {
			r.inside(p, func() { r.ok(do(r.Context(), p, f, sameKey)); r.ok(do(r.Context(), p, nothing, sameKey)) })
		},
	}, func(r testRun, holding caller) {
		p := r.pool(1)
		refused := func() {
			r.is(do(r.Context(), p, r.never(), sameKey), pool.ErrOwnTask)
			r.is(errOf(start(r.Context(), p, nothing, sameKey).Wait()), pool.ErrOwnTask)
		}
		holding(r, p, func() {
			refused()
			r.ok(p.Blocking(refused))
			r.ok(do(r.Context(), p, refused, pool.Key("other")))
		})
		p.Wait()
		equal(r, "Refused", p.Stats().Refused, 3)
	})
}

func TestAWaiterLendsItsSeatToAnEarlierDoOfItsKey(t *testing.T) {
	var limit []pool.Option
	each(t, both(inBubble, limits, &limit), map[string]func(context.Context, *pool.Pool, func(), ...pool.TaskOption) error{
		"Do": do,
		"Wait": func(ctx context.Context, p *pool.Pool, f func(), opts ...pool.TaskOption) error {
			return errOf(start(ctx, p, f, opts...).Wait())
		},
	}, func(r testRun, run func(context.Context, *pool.Pool, func(), ...pool.TaskOption) error) {
		var (
			log eventLog
			own gauge
		)
		p := r.pool(1, append(slices.Clip(limit), pool.WithSpares(0))...)
		step := func(name string) func() { return func() { own.aSecond(); log.add(name)() } }
		r.inside(p, func() {
			r.blockedDo(p, step("1"), sameKey)
			r.blockedDo(p, step("2"), sameKey)
			r.ok(run(r.Context(), p, step("3"), sameKey))
		})
		equal(r, "order", log.String(), "[1 2 3]")
		r.mostAtOnce(&own, 1)
	})
}

func TestDoInsideBlockingTakesASeatUnderAHardLimitAndLendsItAgain(t *testing.T) {
	inBubble(t, func(r testRun) {
		var own gauge
		p := r.hardPool(2)
		r.ok(p.SubmitBatch(times(6, func() {
			r.ok(p.Blocking(func() {
				time.Sleep(time.Second)
				r.ok(do(r.Context(), p, own.aSecond))
				time.Sleep(time.Hour)
			}))
		})))
		time.Sleep(time.Minute)
		s := p.Stats()
		equal(r, "Completed, Running and Lent", [3]int{int(s.Completed), s.Running, s.Lent}, [3]int{6, 6, 6})
		r.mostAtOnce(&own, 2)
	})
}

func TestDoInsideBlockingStopsWaitingForASeatWhenItsContextEnds(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.hardPool(1)
		r.inside(p, func() {
			r.ok(p.Blocking(func() {
				defer r.occupy(p, 1)()
				r.giveUpAfter(time.Second, func(ctx context.Context) error { return do(ctx, p, r.never(), sameKey) })
			}))
		})
		r.ok(do(r.Context(), p, nothing, sameKey))
		r.atRest(p, totals{submitted: 4, completed: 3, dropped: 1})
	})
}

func TestDoInsideBlockingDoesNotStartIfItGetsASeatAfterAShutdownsDeadline(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, occupied := r.hardPool(1), r.latch()
		r.ok(p.Submit(func() {
			r.ok(p.Blocking(func() { occupied.wait(); r.is(do(r.Context(), p, r.never()), pool.ErrClosed) }))
		}))
		synctest.Wait()
		release := r.occupy(p, 1)
		occupied.open()
		synctest.Wait()
		r.is(p.Shutdown(ended()), context.Canceled)
		release()
		r.atRest(p, totals{submitted: 3, completed: 2, dropped: 1})
	})
}

func TestDoCannotWaitForTheGroupOfTheTaskThatItIsIn(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		g, _ := p.Group(r.Context())
		g.Go(func() error { return p.Do(r.Context(), g.WaitContext, sameKey) })
		r.is(g.Wait(), pool.ErrOwnTask)
	})
}

func TestAGoInsideDoBorrowsTheSlotOfTheTaskThatWaitsForIt(t *testing.T) {
	var opts []pool.TaskOption
	each(t, both(inBubble, doOptions, &opts), map[string]caller{
		"the task":   doCallers["outside"],
		"its source": func(r testRun, p *pool.Pool, f func()) { r.ok(errOf(r.consumerOf(p, f).Wait())) },
	}, func(r testRun, call caller) {
		var ran counter
		p := r.pool(2)
		g := r.limited(p, 1)
		g.Go(succeeds(func() {
			call(r, p, func() { r.ok(do(r.Context(), p, func() { g.Go(succeeds(ran.task)) }, opts...)) })
		}))
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 1)
	})
}

func TestDoInATaskSharesItsValuesAndGivesBackThoseThatItGotItself(t *testing.T) {
	// The observer's timers are kept among a task's values, so every count of those is a case.
	inBubble(t, func(r testRun) {
		p := r.pool(1, pool.WithObserver(1, func(pool.Timing) {}))
		for n := range 12 {
			inner, values := newCountedLocal(r, p, nil)
			held := map[*pool.Local[*conn]]*conn{}
			r.inside(p, func() {
				for range n {
					l, _ := newCountedLocal(r, p, nil)
					r.using(l, func(c *conn) { held[l] = c })
				}
				get := func() {
					r.using(inner, func(*conn) {})
					for l, want := range held {
						r.using(l, func(c *conn) { equal(r, "the outer task's value", c, want) })
					}
				}
				r.ok(do(r.Context(), p, get))
				r.ok(do(r.Context(), p, func() { r.ok(do(r.Context(), p, get)) }))
				r.ok(asFuture(p, func() { r.using(inner, func(*conn) {}) }).forever())
			})
			values.are(1, 0)
		}
	})
}
