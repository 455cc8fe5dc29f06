package pool_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func (r testRun) hardPool(workers int, opts ...pool.Option) *pool.Pool {
	r.Helper()
	return r.pool(workers, append(opts, pool.WithHardLimit())...)
}

// aSecond is a task's own code, in a bubble.
func (g *gauge) aSecond() { g.during(sleeps(1)) }

func (r testRun) mostAtOnce(g *gauge, want int) {
	r.Helper()
	_, most := g.read()
	equal(r, "the most tasks at once", most, want)
}

func (r testRun) giveUpAfter(d time.Duration, wait waitFunc) {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	r.is(wait(ctx), context.DeadlineExceeded)
}

// An absence returns a call in which a task is out of its seat for a minute, however many make it.
type absence func(r testRun, p *pool.Pool) (away func())

func sharedWait(start startFunc) absence {
	return func(r testRun, p *pool.Pool) func() {
		wait := start(p, sleeps(60))
		synctest.Wait()
		return func() { r.ok(wait.forever()) }
	}
}

var absences = map[string]absence{
	"a future":       sharedWait(asFuture),
	"a group":        sharedWait(asGroup),
	"a keyed future": sharedWait(asKeyedStart),
	"a key's turn": func(r testRun, p *pool.Pool) func() {
		start(r.Context(), p, sleeps(60), sameKey)
		synctest.Wait()
		return func() { r.ok(errOf(start(r.Context(), p, nothing, sameKey).Wait())) }
	},
	"a group's limit": func(r testRun, p *pool.Pool) func() {
		g := r.limited(p, 1)
		g.Go(succeeds(sleeps(60)))
		synctest.Wait()
		return func() { g.Go(succeeds(nothing)) }
	},
	"a delay": func(r testRun, p *pool.Pool) func() {
		return func() { r.ok(errOf(start(r.Context(), p, nothing, pool.Delay(time.Minute)).Wait())) }
	},
	"a delayed Do": func(r testRun, p *pool.Pool) func() {
		return func() { r.ok(do(r.Context(), p, nothing, pool.Delay(time.Minute))) }
	},
	"Blocking": func(r testRun, p *pool.Pool) func() {
		return func() { r.ok(p.Blocking(sleeps(60))) }
	},
	"a panic in Blocking": func(r testRun, p *pool.Pool) func() {
		return func() {
			defer func() { equal[any](r, "the panic", recover(), errBoom) }()
			r.ok(p.Blocking(func() { time.Sleep(time.Minute); explode() }))
		}
	},
	"a future that blocks": func(r testRun, p *pool.Pool) func() {
		return func() { r.ok(asFuture(p, func() { r.ok(p.Blocking(sleeps(60))) }).forever()) }
	},
	"a wait that is given up": func(r testRun, p *pool.Pool) func() {
		late := waitFor(start(r.Context(), p, nothing, pool.Delay(time.Hour)))
		return func() { r.giveUpAfter(time.Minute, late) }
	},
	"a stream's source": func(r testRun, p *pool.Pool) func() {
		return func() { r.ok(lastError(pool.Stream(r.Context(), p, callingSource(1, sleeps(60)), 1, identity))) }
	},
}

func TestTasksThatComeBackTogetherKeepToAHardLimit(t *testing.T) {
	each(t, inBubble, absences, func(r testRun, absent absence) {
		var own gauge
		p := r.hardPool(3)
		away := absent(r, p)
		r.ok(p.SubmitBatch(times(12, func() { away(); own.aSecond() })))
		time.Sleep(time.Second)
		equal(r, "tasks with their seat lent", p.Stats().Lent >= 12, true)
		p.Wait()
		r.mostAtOnce(&own, 3)
	})
}

func TestCallersOfDoThatComeBackTogetherKeepToAHardLimit(t *testing.T) {
	each(t, inBubble, absences, func(r testRun, absent absence) {
		var (
			own     gauge
			callers sync.WaitGroup
		)
		p := r.hardPool(3)
		away := absent(r, p)
		for range 12 {
			callers.Go(func() { r.ok(do(r.Context(), p, func() { away(); own.aSecond() })) })
		}
		callers.Wait()
		r.mostAtOnce(&own, 3)
	})
}

func TestATaskThatComesBackGoesAheadOfQueuedTasks(t *testing.T) {
	each(t, inBubble, absences, func(r testRun, absent absence) {
		var log eventLog
		p := r.hardPool(2)
		away := absent(r, p)
		r.ok(p.Submit(func() { away(); log.add("back")() }))
		synctest.Wait()
		r.ok(p.SubmitBatch(times(2, sleeps(100))))
		time.Sleep(70 * time.Second)
		r.ok(p.Resize(1))
		r.ok(p.Submit(log.add("queued")))
		p.Wait()
		equal(r, "order", log.String(), "[back queued]")
	})
}

func TestTasksGetSeatsInTheOrderInWhichTheyCameBack(t *testing.T) {
	inBubble(t, func(r testRun) {
		var log eventLog
		p := r.hardPool(1)
		for name, seconds := range map[string]time.Duration{"c": 3, "a": 1, "b": 2} {
			r.ok(p.Submit(func() { r.ok(p.Blocking(sleeps(seconds))); log.add(name)() }))
		}
		synctest.Wait()
		release := r.occupy(p, 1)
		r.ok(p.Submit(log.add("queued")))
		time.Sleep(time.Minute)
		equal(r, "tasks that went on with no seat", log.String(), "[]")
		release()
		p.Wait()
		equal(r, "order", log.String(), "[a b c queued]")
	})
}

func TestAWaiterThatGivesUpWaitsForTheTaskInItsSeat(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		var own gauge
		p := r.hardPool(1)
		r.inside(p, func() {
			ctx, cancel := context.WithTimeout(r.Context(), time.Millisecond)
			defer cancel()
			_ = start(p, own.aSecond)(ctx) // it may have the result by the time that it has a seat
			own.aSecond()
		})
		r.mostAtOnce(&own, 1)
	})
}

func TestATaskThatComesBackNeedNotOutlastAnotherTasksWaits(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		var ran counter
		p := r.hardPool(1)
		r.ok(p.Submit(func() {
			r.ok(p.Blocking(sleeps(1)))
			equal(r, "it went on before the other's second wait had ended", ran.Load() <= 2, true)
		}))
		synctest.Wait()
		r.inside(p, func() {
			for range 5 {
				delegate(r, p, 1, func() { time.Sleep(2 * time.Second); ran.task() })
			}
		})
	})
}

func TestAWaiterInAPauseFreesItsSeatForATaskThatComesBack(t *testing.T) {
	pausedWaits := map[string]func(r testRun, p *pool.Pool){
		"Do": func(r testRun, p *pool.Pool) { p.Pause(); r.ok(do(r.Context(), p, nothing)) },
		"between a loop's ranges": func(r testRun, p *pool.Pool) {
			pause := sync.OnceFunc(p.Pause)
			r.ok(loops["For"](r.Context(), p, 3, func(int) { pause() }))
		},
	}
	for name, delegate := range delegates {
		pausedWaits[name] = func(r testRun, p *pool.Pool) { p.Pause(); delegate(r, p, 2, nothing) }
	}
	each(t, inBubble, pausedWaits, func(r testRun, wait func(testRun, *pool.Pool)) {
		var own gauge
		p := r.hardPool(1)
		r.ok(p.Submit(func() { r.ok(p.Blocking(sleeps(1))); own.during(func() { p.Resume(); time.Sleep(time.Second) }) }))
		synctest.Wait()
		r.inside(p, func() { wait(r, p); own.aSecond() })
		p.Wait()
		r.mostAtOnce(&own, 1)
	})
}

func TestALoopThatWasPausedWaitsForASeat(t *testing.T) {
	inBubble(t, func(r testRun) {
		var own gauge
		p := r.hardPool(1)
		r.ok(p.Submit(func() { r.ok(p.Blocking(sleeps(1))); own.during(func() { p.Resume(); time.Sleep(time.Second) }) }))
		synctest.Wait()
		pause := sync.OnceFunc(p.Pause)
		r.ok(loops["For"](r.Context(), p, 3, func(int) { own.aSecond(); pause() }))
		r.mostAtOnce(&own, 1)
	})
}

func TestAHardLimitHoldsAfterASmallerResizeOnceTheRunningTasksHaveEnded(t *testing.T) {
	waits := map[string]delegate{
		"Wait": func(r testRun, p *pool.Pool, _ int, f func()) { r.ok(errOf(pool.Async(p, returns(0, f)).Wait())) },
	}
	for name, delegate := range delegates {
		waits[name] = delegate
	}
	each(t, inBubble, waits, func(r testRun, delegate delegate) {
		var own gauge
		p, allSeated := r.hardPool(4), r.latch()
		r.ok(p.SubmitBatch(times(4, func() { allSeated.wait(); delegate(r, p, 1, sleeps(1)); own.aSecond() })))
		synctest.Wait()
		allSeated.open()
		synctest.Wait()
		r.ok(p.Resize(2))
		r.ok(p.SubmitBatch(times(4, own.aSecond)))
		p.Wait()
		r.mostAtOnce(&own, 2)
	})
}

func TestALargerResizeSeatsTheTasksThatHaveComeBack(t *testing.T) {
	inBubble(t, func(r testRun) {
		var own gauge
		p, stuck := r.hardPool(1), r.latch()
		r.ok(p.SubmitBatch(times(5, func() { r.ok(p.Blocking(sleeps(1))); own.during(stuck.wait) })))
		time.Sleep(time.Minute)
		r.mostAtOnce(&own, 1)
		r.ok(p.Submit(func() { equal(r, "a queued task started before the others ended", isClosed(stuck.opened), true) }))
		r.ok(p.Resize(3))
		synctest.Wait()
		r.mostAtOnce(&own, 3)
	})
}
