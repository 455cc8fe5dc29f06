package pool_test

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestAWaiterThatHoldsALockFinishesAfterAPause(t *testing.T) {
	waits := map[string]func(r testRun, p *pool.Pool){
		"Go at the limit": func(r testRun, p *pool.Pool) { r.fanOut(p, 1, 3, nothing) },
		"a pause between a group's tasks": func(r testRun, p *pool.Pool) {
			r.fanOut(p, -1, 2, p.Pause)
		},
	}
	for kind, start := range waitables {
		for way, wait := range waysToWait {
			waits[way+" on a "+kind] = func(r testRun, p *pool.Pool) { r.ok(wait(start(p, nothing))) }
		}
	}
	each(t, inBubble, waits, func(r testRun, wait func(testRun, *pool.Pool)) {
		for _, workers := range []int{1, 3} {
			p := r.pool(workers, pool.WithPriorities(2))
			lock := make(chan struct{}, 1) // a mutex does not count as blocked in a bubble
			r.ok(p.Submit(func() {
				lock <- struct{}{}
				p.Pause()
				for range 2 * workers { // these would take any seat that it gave up
					r.ok(p.SubmitPriority(0, func() { lock <- struct{}{}; <-lock }))
				}
				wait(r, p)
				<-lock
			}))
			for range 3 {
				time.Sleep(10 * time.Millisecond)
				p.Resume()
			}
			p.Wait()
			r.hasWorkers(p, workers)
		}
	})
}

func TestWaitReturnsOnAPausedPoolThatHasNoTask(t *testing.T) {
	each(t, inBubble, map[string]func(r testRun, p *pool.Pool){
		"unused": func(_ testRun, p *pool.Pool) { p.Pause() },
		"after a future was run early": func(r testRun, p *pool.Pool) {
			r.inside(p, func() { r.ok(asFuture(p, nothing).forever()); p.Pause() })
		},
		"after a group was run early": func(r testRun, p *pool.Pool) {
			r.inside(p, func() { r.fanOut(p, 3, 200, nothing); p.Pause() })
		},
		"after a recursion": func(r testRun, p *pool.Pool) {
			r.inside(p, func() { r.ok(errOf(fibByFutures(p, 15, nothing))); p.Pause() })
		},
		"after a wait was given up": func(r testRun, p *pool.Pool) {
			r.inside(p, func() {
				ctx, cancel := context.WithTimeout(r.Context(), time.Second)
				defer cancel()
				r.is(asFuture(p, func() { time.Sleep(time.Minute) })(ctx), context.DeadlineExceeded)
				p.Pause()
			})
		},
		"after a group failed": func(r testRun, p *pool.Pool) {
			g, _ := p.Group(r.Context())
			g.Go(func() error {
				p.Pause()
				g.Go(succeeds(r.never()))
				return errBoom
			})
			r.is(g.Wait(), errBoom)
		},
	}, func(r testRun, pause func(testRun, *pool.Pool)) {
		p := r.pool(1)
		pause(r, p)
		p.Wait()
		p.Wait()
		var ran counter
		r.ok(p.Submit(ran.task))
		waiter := r.blocked(succeeds(p.Wait))
		equal(r, "tasks run while paused", ran.Load(), 0)
		p.Resume()
		<-waiter
	})
}

func TestWaitersOnAPausedPoolReturnWhenItsLastTaskIsCancelled(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2)
		p.Pause()
		parent, cancel := context.WithCancel(r.Context())
		g, _ := p.Group(parent)
		g.Go(succeeds(r.never()))
		first, second := r.blocked(succeeds(p.Wait)), r.blocked(succeeds(p.Wait))
		cancel()
		synctest.Wait()
		equal(r, "waiters that returned", len(first)+len(second), 2)
	})
}

// The helper is between two tasks, or about to be, when the pause begins.
func TestAHelperStartsNoTaskThatWasAddedAfterPause(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		for round := range lessUnderRace(800) {
			g, _ := p.Group(r.Context())
			var early, late counter
			r.ok(p.Submit(func() {
				for range 200 {
					g.Go(succeeds(early.task))
				}
				r.ok(g.Wait())
			}))
			for early.Load() < int64(190+round%11) {
				runtime.Gosched()
			}
			p.Pause()
			g.Go(succeeds(late.task))
			synctest.Wait()
			equal(r, "tasks started that were added in the pause", late.Load(), 0)
			p.Resume()
			p.Wait()
		}
	})
}
