package pool_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestAHardLimitStartsNoQueuedTaskWhileWorkersAndSparesAreUnfinished(t *testing.T) {
	for _, spares := range []int{0, 3} {
		each(t, inBubble, waitables, func(r testRun, wrap startFunc) {
			var unfinished gauge
			p := r.hardPool(2, pool.WithSpares(spares))
			late := start(r.Context(), p, nothing, pool.Delay(time.Minute))
			for range 20 {
				wrap(p, func() { unfinished.during(func() { r.ok(errOf(late.Wait())) }) })
			}
			p.Wait()
			r.mostAtOnce(&unfinished, 2+spares)
		})
	}
}

func TestACapacityBoundsTheUnfinishedTasksUnderAHardLimit(t *testing.T) {
	each(t, inBubble, tryCalls, func(r testRun, try submitCall) {
		const workers, spares, capacity = 3, 2, 4
		p := r.hardPool(workers, pool.WithSpares(spares), pool.WithCapacity(capacity))
		back, accepted := time.Now().Add(time.Minute), 0
		source := callingSource(1, func() { time.Sleep(time.Until(back)) })
		for range 30 {
			err := try(p, func() { r.ok(lastError(pool.Stream(r.Context(), p, source, 1, identity))) })
			if synctest.Wait(); !errors.Is(err, pool.ErrFull) {
				accepted++
			}
		}
		equal(r, "tasks accepted", accepted, workers+spares+capacity)
		r.is(do(r.Context(), p, r.never(), pool.NoWait()), pool.ErrFull)
		r.hasRoom(p, capacity)
	})
}

func TestNestedWaitsEndOnOneWorkerWithNoSparesUnderAHardLimit(t *testing.T) {
	eachPair(t, func(r testRun, outer, inner delegate) {
		var (
			own gauge
			ran counter
		)
		p := r.hardPool(1, pool.WithSpares(0), pool.WithCapacity(1))
		r.inside(p, func() {
			outer(r, p, 2, func() { inner(r, p, 2, func() { own.aSecond(); ran.task() }); own.aSecond() })
		})
		equal(r, "tasks run", ran.Load(), 4)
		r.mostAtOnce(&own, 1)
	})
}

func TestWhatAWaitInsideBlockingNeedsStartsThoughNoOtherTaskMay(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		var own gauge
		p := r.hardPool(1, pool.WithSpares(1))
		blocker := start(r.Context(), p, func() {
			r.ok(p.Blocking(func() { time.Sleep(time.Second); delegate(r, p, 3, own.aSecond) }))
		})
		synctest.Wait()
		r.ok(p.SubmitBatch(times(3, func() { r.ok(errOf(blocker.Wait())); own.aSecond() })))
		p.Wait()
		r.mostAtOnce(&own, 1)
	})
}

func TestAWaitInsideBlockingIsGivenUpWithoutASeat(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p, gaveUp := r.hardPool(1), r.latch()
		r.inside(p, func() {
			r.ok(p.Blocking(func() {
				release := r.occupy(p, 1)
				defer release()
				defer gaveUp.open()
				r.giveUpAfter(time.Second, start(p, func() { equal(r, "it started after the wait", isClosed(gaveUp.opened), true) }))
			}))
		})
	})
}

func TestAGoAtItsLimitMovesOnFromATaskThatWaitsToOneThatCanFinish(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, began := r.hardPool(1, pool.WithSpares(0)), time.Now()
		g, late := r.limited(p, 2), start(r.Context(), p, nothing, pool.Delay(time.Hour))
		r.inside(p, func() {
			g.Go(func() error { return errOf(late.Wait()) })
			g.Go(succeeds(nothing))
			g.Go(succeeds(nothing))
		})
		equal(r, "the time that Go took", time.Since(began), 0)
		r.ok(g.Wait())
	})
}

func TestAGoAtItsLimitMovesOnFromATaskThatWaitsForItsCaller(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.hardPool(1, pool.WithSpares(0))
		g := r.limited(p, 2)
		var caller *pool.Future[int]
		p.Pause()
		caller = start(r.Context(), p, func() {
			g.Go(func() error { return errOf(caller.Wait()) })
			g.Go(succeeds(nothing))
			g.Go(succeeds(nothing))
		})
		p.Resume()
		r.ok(errOf(caller.Wait()))
		r.ok(g.Wait())
	})
}

// consumerOf starts a task that loops over a stream whose source calls f.
func (r testRun) consumerOf(p *pool.Pool, f func()) *pool.Future[int] {
	return start(context.Background(), p, func() { r.ok(lastError(pool.Stream(context.Background(), p, callingSource(1, f), 1, identity))) })
}

func TestATasksSourceStillWaitsForRoomUnderAHardLimit(t *testing.T) {
	each(t, inBubble, waitingCalls, func(r testRun, submit submitCall) {
		p := r.hardPool(1, pool.WithSpares(0), pool.WithCapacity(2))
		r.ok(errOf(r.consumerOf(p, func() {
			for range 8 {
				r.ok(submit(p, sleeps(1)))
				synctest.Wait()
				equal(r, "the capacity holds", p.Stats().Queued <= 2, true)
			}
		}).Wait()))
	})
}

func TestATasksSourceGetsRoomThoughTheQueuedTasksWaitForThatTask(t *testing.T) {
	each(t, inBubble, waitingCalls, func(r testRun, submit submitCall) {
		p, full := r.hardPool(1, pool.WithSpares(0), pool.WithCapacity(1)), r.latch()
		consumer := r.consumerOf(p, func() { full.wait(); r.ok(submit(p, nothing)) })
		synctest.Wait()
		follower := func() { r.ok(errOf(consumer.Wait())) }
		r.ok(p.Submit(follower))
		ahead := r.blocked(func() error { return p.Submit(follower) })
		full.open()
		r.ok(errOf(consumer.Wait()))
		r.ok(<-ahead)
	})
}

func TestATasksSourceGetsRoomAfterASmallerResizeHasLeftNoSeatToStartATaskIn(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, full := r.hardPool(3, pool.WithSpares(0), pool.WithCapacity(1)), r.latch()
		consumer := r.consumerOf(p, func() { full.wait(); r.ok(p.Submit(nothing)) })
		synctest.Wait()
		r.ok(p.Submit(func() { r.ok(errOf(consumer.Wait())) }))
		synctest.Wait()
		p.Pause()
		r.ok(p.Submit(nothing))
		full.open()
		synctest.Wait()
		equal(r, "Blocked", p.Stats().Blocked, 1)
		r.ok(p.Resize(1))
		p.Resume()
		r.ok(errOf(consumer.Wait()))
	})
}
