package pool_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

type loopFunc = func(ctx context.Context, p *pool.Pool, n int, item func(int)) error

// slowLoop starts a loop whose items take a second each, and returns half-way through the first.
func (r testRun) slowLoop(p *pool.Pool, loop loopFunc, call caller, n int) (running *gauge, done <-chan error) {
	running = new(gauge)
	done = r.blocked(func() (err error) {
		call(r, p, func() { err = loop(r.Context(), p, n, func(int) { running.during(sleeps(1)) }) })
		return err
	})
	time.Sleep(time.Second / 2)
	return running, done
}

// eachLoop runs a test for every kind of loop and of caller.
func eachLoop(t *testing.T, test func(r testRun, loop loopFunc, call caller)) {
	each(t, inBubble, callers, func(r testRun, call caller) {
		for _, loop := range loops {
			test(r, loop, call)
		}
	})
}

func TestALoopOpensAtMostOneValueForEachWorker(t *testing.T) {
	eachLoop(t, func(r testRun, loop loopFunc, call caller) {
		const workers = 4
		p := r.pool(workers)
		l, values := newCountedLocal(r, p, nil)
		call(r, p, func() {
			r.ok(loop(r.Context(), p, 300, func(i int) {
				r.using(l, func(*conn) { time.Sleep(time.Duration(i*i%37) * time.Millisecond) })
				if i%50 == 0 { // so participants leave, and come back
					r.ok(p.Submit(sleeps(1)))
				}
			}))
		})
		if n := values.opened.Load(); n > workers {
			r.Errorf("%d values were opened for %d workers", n, workers)
		}
	})
}

func TestALoopGivesAllSeatsButOneToQueuedTasksAndTakesThemBack(t *testing.T) {
	eachLoop(t, func(r testRun, loop loopFunc, call caller) {
		for _, workers := range []int{2, 4} {
			p, stuck := r.pool(workers), r.latch()
			items, done := r.slowLoop(p, loop, call, 30)
			r.running(items, workers)
			var tasks gauge
			r.ok(p.SubmitBatch(times(10, func() { tasks.during(stuck.wait) })))
			for range 3 {
				time.Sleep(time.Second)
				r.running(items, 1)
				r.running(&tasks, workers-1)
			}
			stuck.open()
			r.running(items, workers)
			r.ok(<-done)
		}
	})
}

func TestALoopEndsBehindTasksThatNeverDo(t *testing.T) {
	eachLoop(t, func(r testRun, loop loopFunc, call caller) {
		p, stuck := r.pool(3, pool.WithPriorities(2)), r.latch()
		var items counter
		_, done := r.slowLoop(p, func(ctx context.Context, p *pool.Pool, n int, item func(int)) error {
			return loop(ctx, p, n, func(i int) { item(i); items.task() })
		}, call, 20)
		for range 10 {
			r.ok(p.SubmitPriority(0, stuck.wait))
		}
		r.ok(<-done)
		equal(r, "items", items.Load(), 20)
		stuck.open()
	})
}

func TestALoopEndsInATaskThatHoldsALock(t *testing.T) {
	each(t, inBubble, loops, func(r testRun, loop loopFunc) {
		for _, workers := range fewOrMany {
			p, l := r.pool(workers), make(lock, 1)
			var items counter
			r.inside(p, func() {
				l.during(func() {
					r.ok(loop(r.Context(), p, 30, func(int) {
						if time.Sleep(time.Second); items.Add(1) == 10 {
							r.ok(p.SubmitBatch(times(10, func() { l.during(nothing) })))
						}
					}))
				})
			})
			equal(r, "items", items.Load(), 30)
		}
	})
}

func TestAParticipantComesBackInTheQueuesOrder(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2, pool.WithK(0))
		var events eventLog
		steps, stuck := make(chan struct{}), r.latch()
		step := func(name string) func() { return func() { events.add(name)(); <-steps } }
		ctx, cancel := context.WithCancel(r.Context())
		done := r.blocked(func() error {
			return loops["For"](ctx, p, 100, func(i int) {
				if i == 0 { // the participant that stays
					stuck.wait()
				} else {
					step("item")()
				}
			})
		})
		for _, names := range [][]string{{"a", "b"}, {"c"}, nil, nil, {"d"}, nil} {
			for _, name := range names {
				r.ok(p.Submit(step(name)))
			}
			steps <- struct{}{}
			synctest.Wait()
		}
		want := map[pool.Policy]string{pool.FIFO: "[item a b item c item d]", pool.LIFO: "[item b c a item d item]"}
		equal(r, "the order", events.String(), want[r.policy])
		cancel()
		close(steps)
		stuck.open()
		r.is(<-done, context.Canceled)
	})
}

func TestALoopDoesNotGiveWayOverAndOverToWhatCannotGoFirst(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2, pool.WithK(0))
		release := r.occupy(p, 1)
		time.AfterFunc(time.Second/2, release)
		r.inside(p, func() { // it runs the first participant early, which leaves a stale item
			r.ok(loops["For"](r.Context(), p, 200, func(int) { time.Sleep(time.Second) }))
		})
		if n := p.Stats().Submitted; n > 10 {
			r.Errorf("200 items took %d tasks", n)
		}
	})
}

func TestResizeTakesEffectOnARunningLoop(t *testing.T) {
	eachLoop(t, func(r testRun, loop loopFunc, call caller) {
		p := r.pool(1)
		items, done := r.slowLoop(p, loop, call, 100)
		for _, workers := range []int{5, 2, 12, 1, 3} {
			r.ok(p.Resize(workers))
			time.Sleep(time.Second)
			r.running(items, workers)
		}
		r.ok(<-done)
	})
}

func TestResizeLetsMoreOfALoopsItemsWait(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, ready := r.pool(2, pool.WithSpares(0)), r.latch()
		wait := asFuture(p, ready.wait)
		synctest.Wait()
		var items gauge
		done := r.blocked(func() error {
			return loops["For"](r.Context(), p, 100, func(int) { items.during(func() { r.ok(wait.forever()) }) })
		})
		r.running(&items, 1+8*2)
		r.ok(p.Resize(4))
		r.running(&items, 1+8*4)
		ready.open()
		r.ok(<-done)
	})
}

func TestARunningRecursionGrowsWithResize(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1, pool.WithSpares(0))
		leaves, done := r.slowLoop(p, func(ctx context.Context, p *pool.Pool, n int, item func(int)) error {
			return errOf(pool.Recurse(ctx, p, n, countLeaves(func(*intFork) { item(0) })))
		}, callers["outside"], 128)
		for _, workers := range []int{3, 30} {
			r.ok(p.Resize(workers))
			r.running(leaves, workers)
		}
		r.ok(<-done)
	})
}

func TestEveryItemRunsOnceWhileParticipantsComeAndGo(t *testing.T) {
	each(t, inRealTime, loops, func(r testRun, loop loopFunc) {
		p := r.pool(5)
		for range 10 {
			calls := make([]int, 3000)
			r.ok(loop(r.Context(), p, len(calls), func(i int) {
				switch calls[i]++; i % 100 {
				case 0:
					r.ok(p.Resize(1 + i/100%5))
				case 1, 50:
					r.ok(p.Submit(nothing))
				case 2:
					r.ok(p.Blocking(nothing))
				}
			}))
			equal(r, "the fewest and most calls of an item", [2]int{slices.Min(calls), slices.Max(calls)}, [2]int{1, 1})
		}
	})
}
