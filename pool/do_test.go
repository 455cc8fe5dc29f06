package pool_test

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/internal/goid"
	"github.com/leeway/leeway/pool"
)

func do(ctx context.Context, p *pool.Pool, f func(), opts ...pool.TaskOption) error {
	return p.Do(ctx, func(context.Context) error { f(); return nil }, opts...)
}

// blockedDo checks that a call of Do from outside has to wait.
func (r testRun) blockedDo(p *pool.Pool, f func(), opts ...pool.TaskOption) <-chan error {
	r.Helper()
	return r.blocked(func() error { return do(context.Background(), p, f, opts...) })
}

var limits = map[string][]pool.Option{"default": nil, "hard": {pool.WithHardLimit(), pool.WithSpares(1)}}

// doCallers are the places that Do may be called from.
var doCallers = func() map[string]caller {
	all := maps.Clone(callers)
	all["Do"] = func(r testRun, p *pool.Pool, f func()) { r.ok(do(r.Context(), p, f)) }
	all["a task's source"] = func(r testRun, p *pool.Pool, f func()) { r.ok(errOf(r.consumerOf(p, f).Wait())) }
	all["another pool's task"] = func(r testRun, _ *pool.Pool, f func()) { r.inside(r.pool(1), f) }
	return all
}()

var doOptions = map[string][]pool.TaskOption{
	"plain": nil, "Key": {sameKey}, "Delay": {pool.Delay(time.Second)}, "NoWait": {pool.NoWait()},
	"all": {sameKey, pool.Delay(time.Second), pool.NoWait(), pool.Priority(0)},
}

// eachDo runs a test from every caller, with every option, on one worker under each kind of limit.
func eachDo(t *testing.T, test func(r testRun, p *pool.Pool, opts []pool.TaskOption)) {
	var limit []pool.Option
	each(t, both(inBubble, limits, &limit), doCallers, func(r testRun, call caller) {
		p := r.pool(1, append(slices.Clip(limit), pool.WithPriorities(2), pool.WithCapacity(8))...)
		for _, name := range slices.Sorted(maps.Keys(doOptions)) {
			call(r, p, func() { test(r, p, doOptions[name]) })
			p.Wait()
		}
		r.hasWorkers(p, 1)
		r.hasRoom(p, 8)
	})
}

func TestDoRunsItsFunctionOnTheCallerAsOneOfThePoolsTasks(t *testing.T) {
	eachDo(t, func(r testRun, p *pool.Pool, opts []pool.TaskOption) {
		l, _ := newCountedLocal(r, p, nil)
		caller, before := goid.Current(), p.Stats()
		r.is(p.Do(r.Context(), func(ctx context.Context) error {
			equal(r, "the goroutine", goid.Current(), caller)
			equal(r, "the context", ctx, r.Context())
			r.is(p.WaitContext(ctx), pool.ErrOwnTask)
			synctest.Wait()
			s := p.Stats()
			equal(r, "Submitted, Queued and the seats in use", [3]int{int(s.Submitted - before.Submitted), s.Queued, s.Running - s.Lent}, [3]int{1, 0, 1})
			r.using(l, func(*conn) { r.ok(p.Blocking(nothing)) })
			r.fanOut(p, 1, 2, nothing)
			r.ok(errOf(pool.Async(p, returns(0, nothing)).Wait()))
			return errBoom
		}, opts...), errBoom)
	})
}

func TestAPanicOrGoexitInDoUnwindsTheCallerAndGivesBackTheSeatAndTheTurn(t *testing.T) {
	eachDo(t, func(r testRun, p *pool.Pool, opts []pool.TaskOption) {
		before := p.Stats().Panicked
		func() {
			defer func() { equal[any](r, "the panic", recover(), errBoom) }()
			r.Error("Do returned", do(r.Context(), p, explode, opts...))
		}()
		equal(r, "panics counted", p.Stats().Panicked-before, 1)
		r.is(errOf(start(r.Context(), p, func() { r.Error("Do returned", do(r.Context(), p, runtime.Goexit, opts...)) }).Wait()), pool.ErrGoexit)
		r.ok(do(r.Context(), p, nothing, opts...))
	})
}

func TestGoexitInDoEndsAnOutsideCaller(t *testing.T) {
	each(t, inBubble, doOptions, func(r testRun, opts []pool.TaskOption) {
		p, exited := r.pool(1), r.latch()
		l, values := newCountedLocal(r, p, nil)
		go func() {
			defer exited.open()
			r.Error("Do returned", do(r.Context(), p, func() { r.using(l, func(*conn) { runtime.Goexit() }) }, opts...))
		}()
		exited.wait()
		r.ok(do(r.Context(), p, func() { r.using(l, func(*conn) {}) }, opts...))
		values.are(1, 0)
		r.atRest(p, totals{submitted: 2, completed: 2})
	})
}

func TestDoRefusesWhatStartRefuses(t *testing.T) {
	each(t, inBubble, callers, func(r testRun, call caller) {
		p := r.pool(1)
		call(r, p, func() {
			var noContext context.Context
			r.is(p.Do(r.Context(), nil), pool.ErrNilTask)
			r.mentions(do(noContext, p, r.never()), "context is nil")
			r.mentions(do(r.Context(), p, r.never(), nil), "option of Do is nil")
			r.mentions(do(r.Context(), p, r.never(), pool.Priority(1)), "priority level")
			r.is(do(ended(), p, r.never()), context.Canceled)
			r.mentions(do(r.Context(), nil, r.never()), "pool is nil")
			_ = p.Close() // ErrOwnTask, from a task
			r.is(do(r.Context(), p, r.never()), pool.ErrClosed)
			equal(r, "Refused", p.Stats().Refused, 6)
		})
	})
}

func TestCallersOfDoKeepToTheWorkerLimitAndUseEverySeat(t *testing.T) {
	each(t, inBubble, limits, func(r testRun, limit []pool.Option) {
		var (
			own     gauge
			callers sync.WaitGroup
		)
		p, began := r.pool(3, limit...), time.Now()
		for range 24 {
			callers.Go(func() { r.ok(do(r.Context(), p, own.aSecond)) })
		}
		r.ok(p.SubmitBatch(times(6, own.aSecond)))
		callers.Wait()
		r.atRest(p, totals{submitted: 30, completed: 30})
		r.mostAtOnce(&own, 3)
		equal(r, "the time taken", time.Since(began), 10*time.Second)
	})
}

func TestDoWaitsInTheSameQueueAsOtherTasks(t *testing.T) {
	each(t, inBubble, limits, func(r testRun, limit []pool.Option) {
		var log eventLog
		p := r.pool(1, append(slices.Clip(limit), pool.WithK(0), pool.WithPriorities(2))...)
		release := r.occupy(p, 1)
		for i := 1; i < 5; i += 2 {
			r.ok(p.Submit(log.add(strconv.Itoa(i))))
			r.blockedDo(p, log.add(strconv.Itoa(i+1)))
		}
		r.blockedDo(p, log.add("urgent"), pool.Priority(0))
		equal(r, "Queued", p.Stats().Queued, 5)
		release()
		p.Wait()
		equal(r, "order", log.String(), map[pool.Policy]string{pool.FIFO: "[urgent 1 2 3 4]", pool.LIFO: "[urgent 4 3 2 1]"}[r.policy])
	})
}

func TestDoTakesItsTurnAmongTheTasksOfItsKey(t *testing.T) {
	inBubble(t, func(r testRun) {
		var log eventLog
		p, stuck := r.pool(4), r.latch()
		r.blockedDo(p, func() { stuck.wait(); log.add("1")() }, sameKey)
		r.ok(p.SubmitKeyed("key", log.add("2")))
		r.blockedDo(p, log.add("3"), sameKey)
		start(r.Context(), p, log.add("4"), sameKey)
		r.ok(do(r.Context(), p, log.add("other"), pool.Key("other")))
		stuck.open()
		p.Wait()
		equal(r, "order", log.String(), "[other 1 2 3 4]")
	})
}

func TestDoWaitsForItsDelayAndForAPauseToEnd(t *testing.T) {
	each(t, inBubble, doCallers, func(r testRun, call caller) {
		p, began := r.pool(1), time.Now()
		after := func(d time.Duration) func() { return func() { equal(r, "the time", time.Since(began), d) } }
		call(r, p, func() {
			r.ok(do(r.Context(), p, after(time.Second), pool.Delay(time.Second)))
			p.Pause()
			time.AfterFunc(time.Second, p.Resume)
			r.ok(do(r.Context(), p, after(2*time.Second)))
		})
	})
}

func TestDoOnAFullPoolWaitsForRoomOrIsRefused(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, release := r.full(2)
		r.is(do(r.Context(), p, r.never(), pool.NoWait()), pool.ErrFull)
		r.giveUpAfter(time.Second, func(ctx context.Context) error { return do(ctx, p, r.never()) })
		waiting := r.blockedDo(p, nothing)
		equal(r, "Blocked", p.Stats().Blocked, 1)
		release()
		r.ok(<-waiting)
	})
}

func TestDoIsRefusedBesideAFreeSeatIfDelayedTasksFillThePool(t *testing.T) {
	each(t, inBubble, callers, func(r testRun, call caller) {
		p := r.pool(1, pool.WithCapacity(1))
		call(r, p, func() {
			start(context.Background(), p, nothing, pool.Delay(time.Hour))
			r.is(do(r.Context(), p, r.never(), pool.NoWait()), pool.ErrFull)
		})
	})
}

func TestDoThatNeverRunsReturnsItsContextsErrorAndGivesBackItsPlace(t *testing.T) {
	each(t, inBubble, doOptions, func(r testRun, opts []pool.TaskOption) {
		p := r.pool(1, pool.WithCapacity(1))
		release := r.occupy(p, 1)
		r.giveUpAfter(time.Millisecond, func(ctx context.Context) error { return do(ctx, p, r.never(), opts...) })
		next := r.blockedDo(p, nothing, sameKey, pool.NoWait())
		release()
		r.ok(<-next)
		r.atRest(p, totals{submitted: 3, completed: 2, dropped: 1})
	})
}

func TestWaitAndCloseCoverDo(t *testing.T) {
	each(t, inBubble, map[string]func(*pool.Pool) error{
		"Wait":  func(p *pool.Pool) error { return p.WaitContext(context.Background()) },
		"Close": (*pool.Pool).Close,
	}, func(r testRun, wait func(*pool.Pool) error) {
		p, first, second := r.pool(1), r.latch(), r.latch()
		running, queued := r.blockedDo(p, first.wait), r.blockedDo(p, second.wait)
		waiter := r.blocked(func() error { return wait(p) })
		first.open()
		r.ok(<-running)
		r.stillBlocked(waiter)
		second.open()
		r.ok(<-queued)
		r.ok(<-waiter)
	})
}

func TestShutdownDropsAQueuedDoAndCountsARunningOne(t *testing.T) {
	each(t, inBubble, doOptions, func(r testRun, opts []pool.TaskOption) {
		p, stuck := r.pool(1), r.latch()
		running, queued := r.blockedDo(p, stuck.wait, sameKey), r.blockedDo(p, r.never(), opts...)
		late := r.shutdownError(p.Shutdown(ended()))
		equal(r, "dropped and running", [2]int{late.Dropped, late.Running}, [2]int{1, 1})
		r.is(<-queued, pool.ErrClosed)
		stuck.open()
		r.ok(<-running)
	})
}

func TestDoWorksOnTheDefaultPool(t *testing.T) {
	for range 2 { // so that anything kept from the first bubble would be used in the second
		synctest.Test(t, func(t *testing.T) {
			var (
				own     gauge
				callers sync.WaitGroup
			)
			r, p := testRun{T: t}, pool.Default()
			for range 3 * p.Stats().Workers {
				callers.Go(func() { r.ok(do(r.Context(), p, func() { r.ok(asFuture(p, nothing).forever()) })) })
			}
			callers.Wait()
			pool.Wait()
			for range 3 * p.Stats().Workers {
				callers.Go(func() { r.ok(do(r.Context(), p, own.aSecond)) })
			}
			callers.Wait()
			pool.Wait()
			r.mostAtOnce(&own, p.Stats().Workers)
		})
	}
}

func TestDoOnTheDefaultPoolFollowsASmallerGOMAXPROCS(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	runtime.GOMAXPROCS(3)
	synctest.Test(t, func(t *testing.T) {
		var (
			own     gauge
			callers sync.WaitGroup
		)
		r, p := testRun{T: t}, pool.Default()
		runtime.GOMAXPROCS(1)
		for range 3 {
			callers.Go(func() { r.ok(do(r.Context(), p, own.aSecond)) })
		}
		callers.Wait()
		pool.Wait()
		r.mostAtOnce(&own, 1)
	})
}

func TestDoWithAFreeSeatAllocatesNothingAndStartsNoGoroutine(t *testing.T) {
	fn := func(context.Context) error { return nil }
	each(t, inRealTime, map[string]caller{
		"outside": doCallers["outside"], "task": doCallers["task"], "another pool's task": doCallers["another pool's task"],
	}, func(r testRun, call caller) {
		p, urgent := r.pool(2, pool.WithCapacity(4), pool.WithPriorities(2), pool.WithHardLimit(), pool.WithIdleTimeout(-1)), pool.Priority(0)
		call(r, p, func() {
			before := poolGoroutines()
			equal(r, "allocations", testing.AllocsPerRun(100, func() { must(p.Do(r.Context(), fn, urgent)) }), 0)
			equal(r, "goroutines started", max(0, poolGoroutines()-before), 0)
		})
	})
}

func TestDoIsNeverPinned(t *testing.T) {
	each(t, inRealTime, pinningModes, func(r testRun, mode pool.Pinning) {
		p := r.pool(1, pool.WithPinning(mode))
		for _, opts := range [][]pool.TaskOption{nil, {pool.Delay(1)}, nil} {
			r.ok(do(r.Context(), p, func() { equal(r, "Pinned", p.Stats().Pinned, 0) }, opts...))
		}
		equal(r, "PinnedRuns", p.Stats().PinnedRuns, 0)
	})
}

func TestTheObserverTimesDo(t *testing.T) {
	inBubble(t, func(r testRun) {
		seen := make(chan pool.Timing, 3)
		p := r.pool(1, pool.WithObserver(1, func(t pool.Timing) { seen <- t }))
		r.blockedDo(p, sleeps(1))
		r.ok(do(r.Context(), p, func() { r.ok(do(r.Context(), p, sleeps(2))); time.Sleep(time.Second) }))
		equal(r, "timings", [3]pool.Timing{<-seen, <-seen, <-seen}, [3]pool.Timing{seconds(0, 1), seconds(0, 2), seconds(1, 3)})
	})
}
