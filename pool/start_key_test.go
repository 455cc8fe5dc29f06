package pool_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

var sameKey = pool.Key("key")

func TestStartAndSubmitKeyedShareOneOrder(t *testing.T) {
	inRealTime(t, func(r testRun) {
		p := r.pool(4, pool.WithPriorities(3))
		var got, want []int
		for i := range 3000 {
			task := func() { got = append(got, i) }
			if want = append(want, i); i%7 < 3 {
				r.ok(p.SubmitKeyed("key", task))
			} else {
				start(r.Context(), p, task, sameKey, pool.Priority(i%3))
			}
		}
		if p.Wait(); !slices.Equal(got, want) {
			r.Errorf("the key's tasks ran in the order %v", got)
		}
	})
}

func TestAKeyedTaskIsQueuedAtItsOwnLevelWhenItsTurnComes(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, log := r.pool(1, pool.WithPriorities(3)), new(eventLog)
		p.Pause()
		start(r.Context(), p, log.add("first"), sameKey, pool.Priority(0))
		start(r.Context(), p, log.add("low"), sameKey)
		start(r.Context(), p, log.add("last"), sameKey, pool.Priority(0))
		r.ok(p.SubmitPriority(1, log.add("middle")))
		p.Resume()
		p.Wait()
		equal(r, "order", log.String(), "[first middle low last]")
	})
}

func TestACancelledTaskLeavesItsKeyFromAnyPosition(t *testing.T) {
	inBubble(t, func(r testRun) {
		const n = 5
		for cancelled := range 1 << n {
			p, log, want := r.pool(1), new(eventLog), []string{}
			p.Pause()
			ctx, cancel := context.WithCancel(r.Context())
			for i := range n {
				name := fmt.Sprint(i)
				switch {
				case cancelled>>i&1 == 1:
					start(ctx, p, r.never(), sameKey)
					continue
				case i%2 == 0:
					start(r.Context(), p, log.add(name), sameKey)
				default:
					r.ok(p.SubmitKeyed("key", log.add(name)))
				}
				want = append(want, name)
			}
			cancel()
			synctest.Wait()
			equal(r, "Queued", p.Stats().Queued, len(want))
			r.ok(p.Close())
			equal(r, "order", log.String(), fmt.Sprint(want))
		}
	})
}

func TestAnUrgentTaskDoesNotWaitInTheLevelOfACancelledOne(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, log := r.pool(1, pool.WithPriorities(3)), new(eventLog)
		p.Pause()
		ctx, cancel := context.WithCancel(r.Context())
		start(ctx, p, r.never(), sameKey)
		start(r.Context(), p, log.add("urgent"), sameKey, pool.Priority(0))
		r.ok(p.SubmitPriority(1, log.add("middle")))
		cancel()
		synctest.Wait()
		r.ok(p.Close())
		equal(r, "order", log.String(), "[urgent middle]")
	})
}

// lock is a mutex on which a goroutine of a bubble can block.
type lock chan struct{}

func (l lock) during(f func()) {
	l <- struct{}{}
	defer func() { <-l }()
	f()
}

func TestAWaiterRunsAKeysEarlierTasksInTurnAndNoOthers(t *testing.T) {
	endings := map[string]func(){"return": nothing, "panic": explode, "Goexit": runtime.Goexit}
	each(t, inBubble, endings, func(r testRun, end func()) {
		log, held := new(eventLog), make(lock, 1)
		p := r.pool(1, pool.WithPanicHandler(func(*pool.PanicError) { log.add("handled")() }))
		r.inside(p, func() {
			held.during(func() {
				r.ok(p.Submit(func() { held.during(nothing) }))
				r.ok(p.SubmitKeyed("key", func() { log.add("a")(); end() }))
				start(r.Context(), p, func() { log.add("b")(); end() }, sameKey)
				r.ok(p.SubmitKeyed("key", log.add("c")))
				f := start(r.Context(), p, log.add("d"), sameKey)
				r.ok(p.SubmitKeyed("key", log.add("e")))
				r.ok(p.Submit(func() { held.during(nothing) }))
				r.ok(errOf(f.Wait()))
				log.add("waited")()
			})
		})
		p.Wait()
		want := "[a b c d waited e]"
		if p.Stats().Panicked > 0 {
			want = "[a handled b c d waited e]"
		}
		equal(r, "order", log.String(), want)
		equal(r, "Completed", p.Stats().Completed, 8)
	})
}

// The workers all block on the waiter's lock, so only a waiter can run the key's tasks.
func TestAKeysWaitersAreWokenToHelpAtTheNextTurn(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, first, held := r.pool(2, pool.WithPriorities(2)), r.latch(), make(lock, 1)
		r.ok(p.SubmitKeyed("key", first.wait))
		r.ok(p.SubmitKeyed("key", nothing))
		f := start(r.Context(), p, nothing, sameKey)
		later := start(r.Context(), p, nothing, sameKey)
		synctest.Wait()
		r.ok(p.Submit(func() { // it gives up, and must not use up the wake-up
			ctx, cancel := context.WithTimeout(r.Context(), time.Second)
			defer cancel()
			r.is(errOf(later.WaitContext(ctx)), context.DeadlineExceeded)
		}))
		synctest.Wait()
		r.ok(p.Submit(func() { held.during(func() { r.ok(errOf(f.Wait())) }) }))
		time.Sleep(2 * time.Second)
		for range 4 {
			r.ok(p.SubmitPriority(0, func() { held.during(nothing) }))
		}
		synctest.Wait()
		first.open()
		r.atRest(p, totals{submitted: 10, completed: 10})
	})
}

func TestManyTasksCanWaitOnOneKey(t *testing.T) {
	inRealTime(t, func(r testRun) {
		const n = 2000
		p, ran := r.pool(2), 0
		for range n {
			r.ok(p.Submit(func() { r.ok(errOf(start(r.Context(), p, func() { ran++ }, sameKey).Wait())) }))
		}
		r.atRest(p, totals{submitted: 2 * n, completed: 2 * n})
		equal(r, "runs", ran, n)
	})
}

func TestAWaitEndsWithItsFutureThoughItsHelperIsInAnEarlierTask(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, earlier := r.pool(1), r.latch()
		ctx, cancel := context.WithCancel(r.Context())
		waited := make(chan error, 1)
		r.ok(p.Submit(func() {
			r.ok(p.SubmitKeyed("key", earlier.wait))
			waited <- errOf(start(ctx, p, r.never(), sameKey).Wait())
		}))
		r.stillBlocked(waited)
		cancel()
		r.is(<-waited, context.Canceled)
		earlier.open()
		r.atRest(p, totals{submitted: 3, completed: 2, dropped: 1})
	})
}

// A waiter with a deadline does not help while the pool is far over its limit.
func TestAWaiterThatMayNotHelpWithAKeyWakesOneThatMay(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, first, overLimit, served := r.pool(1), r.latch(), r.latch(), r.latch()
		ctx, cancel := context.WithTimeout(r.Context(), time.Hour)
		defer cancel()
		r.ok(p.SubmitKeyed("key", func() { r.ok(p.Blocking(first.wait)) }))
		for _, task := range []func(){
			func() { r.ok(errOf(start(r.Context(), p, nothing, sameKey).WaitContext(ctx))) },
			func() { r.ok(errOf(start(r.Context(), p, nothing, sameKey).Wait())); served.open() },
			func() { r.ok(p.Blocking(overLimit.wait)); served.wait() },
			served.wait,
		} {
			synctest.Wait()
			r.ok(p.Submit(task))
		}
		synctest.Wait()
		overLimit.open()
		synctest.Wait()
		began := time.Now()
		first.open()
		served.wait()
		equal(r, "the wait for the key", time.Since(began), 0)
	})
}

func TestKeyedFuturesThatTimeOutLeaveFewTasksRunning(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, stuck := r.pool(1), r.latch()
		var running gauge
		r.inside(p, func() {
			for range 50 {
				key := newKey()
				r.ok(p.SubmitKeyed(key, func() { running.during(stuck.wait) }))
				ctx, cancel := context.WithTimeout(r.Context(), time.Second)
				r.is(errOf(start(ctx, p, r.never(), pool.Key(key)).Wait()), context.DeadlineExceeded)
				cancel()
			}
		})
		_, most := running.read()
		equal(r, "tasks that ran at once", most, 1)
		stuck.open()
	})
}
