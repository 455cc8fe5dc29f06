package pool_test

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// A delegate has n calls of f made by something that its caller waits for.
type delegate func(r testRun, p *pool.Pool, n int, f func())

func byWaitable(start startFunc) delegate {
	return func(r testRun, p *pool.Pool, n int, f func()) {
		var waits []waitFunc
		for range n {
			waits = append(waits, start(p, f))
		}
		for _, wait := range waits {
			r.ok(wait.forever())
		}
	}
}

func byLoop(name string) delegate {
	return func(r testRun, p *pool.Pool, n int, f func()) {
		r.ok(loops[name](r.Context(), p, n, func(int) { f() }))
	}
}

// calling makes f a stream's function.
func calling(f func(int)) func(context.Context, int) (int, error) {
	return func(_ context.Context, i int) (int, error) { f(i); return i, nil }
}

// callingSource yields 0 to n, and calls f before each.
func callingSource(n int, f func()) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := range n {
			if f(); !yield(i) {
				return
			}
		}
	}
}

var delegates = map[string]delegate{
	"futures":            byWaitable(asFuture),
	"For":                byLoop("For"),
	"Map":                byLoop("Map"),
	"a subgroup":         func(r testRun, p *pool.Pool, n int, f func()) { r.fanOut(p, -1, n, f) },
	"a limited subgroup": func(r testRun, p *pool.Pool, n int, f func()) { r.fanOut(p, 2, n, f) },
	"delayed futures": byWaitable(func(p *pool.Pool, f func()) waitFunc {
		return waitFor(start(context.Background(), p, f, pool.Delay(time.Second)))
	}),
	"a key's earlier tasks": func(r testRun, p *pool.Pool, n int, f func()) {
		key := newKey()
		for i := range n {
			if i%2 == 0 {
				r.ok(p.SubmitKeyed(key, f))
			} else {
				start(r.Context(), p, f, pool.Key(key))
			}
		}
		r.ok(errOf(start(r.Context(), p, nothing, pool.Key(key)).Wait()))
	},
	"a recursion": func(r testRun, p *pool.Pool, n int, f func()) {
		r.recurse(p, n, countLeaves(func(*intFork) { f() }), n)
	},
	"a stream's calls": func(r testRun, p *pool.Pool, n int, f func()) {
		r.ok(lastError(pool.Stream(r.Context(), p, counting(n), 2, calling(func(int) { f() }))))
	},
	"a stream's source": func(r testRun, p *pool.Pool, n int, f func()) {
		r.ok(lastError(pool.Stream(r.Context(), p, callingSource(n, f), 2, identity)))
	},
	"a first stage's calls": func(r testRun, p *pool.Pool, n int, f func()) {
		first := pool.Stream(r.Context(), p, counting(n), 2, calling(func(int) { f() }))
		r.ok(lastError(pool.Stream(r.Context(), p, values(first), 2, identity)))
	},
}

var (
	fewOrMany  = map[string]int{"1 worker": 1, "4 workers": 4}
	errorModes = func() map[string]pool.ErrorMode {
		modes := maps.Clone(runningModes)
		modes["SkipRest"] = pool.SkipRest
		return modes
	}()
)

// aSecondIn returns a task that takes a second, and is counted in running meanwhile.
func aSecondIn(running *gauge, ran *counter) func() error {
	return succeeds(func() { running.during(sleeps(1)); ran.task() })
}

func TestWhatAGroupsTaskWaitsForBorrowsItsSlotOneAtATime(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		for _, workers := range fewOrMany {
			for _, mode := range errorModes {
				for limit := 1; limit <= 2; limit++ {
					p := r.pool(workers)
					g, _ := groupIn(r.Context(), p, mode)
					g.SetLimit(limit)
					var (
						running gauge
						ran     counter
					)
					for range limit {
						g.Go(succeeds(func() { delegate(r, p, 4, func() { g.Go(aSecondIn(&running, &ran)) }) }))
					}
					r.ok(g.Wait())
					equal(r, "tasks run", ran.Load(), int64(4*limit))
					if _, most := running.read(); most > limit {
						r.Errorf("%d tasks ran at once under a limit of %d", most, limit)
					}
				}
			}
		}
	})
}

// eachPair runs a test for every two delegates.
func eachPair(t *testing.T, test func(r testRun, outer, inner delegate)) {
	each(t, inBubble, delegates, func(r testRun, outer delegate) {
		for _, inner := range delegates {
			test(r, outer, inner)
		}
	})
}

func TestASlotIsLentThroughAChainOfWaits(t *testing.T) {
	eachPair(t, func(r testRun, outer, inner delegate) {
		p := r.pool(3)
		g := r.limited(p, 1)
		var (
			running gauge
			ran     counter
		)
		g.Go(succeeds(func() {
			outer(r, p, 2, func() { inner(r, p, 2, func() { g.Go(aSecondIn(&running, &ran)) }) })
		}))
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 4)
		equal(r, "the most tasks at once", running.most, 1)
	})
}

func TestABorrowerLendsItsSlotOn(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		p := r.pool(3)
		g := r.limited(p, 1)
		var (
			running gauge
			ran     counter
			visit   func(depth int)
		)
		visit = func(depth int) {
			g.Go(func() error {
				if depth > 0 {
					delegate(r, p, 2, func() { visit(depth - 1) })
				}
				return aSecondIn(&running, &ran)()
			})
		}
		visit(3)
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 15)
		equal(r, "the most tasks at once", running.most, 1)
	})
}

// underLock runs f as a task that holds a lock, which every other worker is blocked on. So is any
// worker that it lends its seat to.
func (r testRun) underLock(p *pool.Pool, f func()) {
	l := make(lock, 1)
	r.inside(p, func() { r.holding(p, l, f) })
}

// holding is underLock for a caller that is a task already.
func (r testRun) holding(p *pool.Pool, l lock, f func()) {
	l.during(func() {
		rivals := times(2*p.Stats().Workers, func() { l.during(nothing) })
		r.ok(p.SubmitBatch(rivals))
		time.Sleep(time.Second)
		r.ok(p.SubmitBatch(rivals))
		f()
	})
}

func TestSlotsAreLentByATaskThatHoldsALock(t *testing.T) {
	eachPair(t, func(r testRun, outer, inner delegate) {
		p := r.pool(2)
		g := r.limited(p, 1)
		var ran counter
		g.Go(succeeds(func() {
			r.holding(p, make(lock, 1), func() {
				outer(r, p, 2, func() { inner(r, p, 2, func() { g.Go(succeeds(ran.task)) }) })
			})
		}))
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 4)
	})
}

func TestAFutureBorrowsOnlyOnceItIsWaitedFor(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p, goOn := r.pool(3), r.latch()
		g := r.limited(p, 1)
		var ran counter
		g.Go(func() error {
			wait := start(p, func() { g.Go(succeeds(ran.task)) })
			goOn.wait()
			return wait.forever()
		})
		synctest.Wait()
		equal(r, "tasks run before the wait", ran.Load(), 0)
		goOn.open()
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 1)
	})
}

func TestAWaiterFromAnotherGroupHasNoSlotToLend(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		p, stuck := r.pool(3), r.latch()
		g, other := r.limited(p, 1), r.limited(p, 1)
		var ran counter
		g.Go(succeeds(stuck.wait))
		other.Go(succeeds(func() { delegate(r, p, 2, func() { g.Go(succeeds(ran.task)) }) }))
		time.Sleep(time.Minute)
		equal(r, "tasks run beside the first", ran.Load(), 0)
		stuck.open()
		r.ok(errors.Join(other.Wait(), g.Wait()))
		equal(r, "tasks run", ran.Load(), 2)
	})
}

func TestATaskThatGivesUpItsWaitLendsNoFurther(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p := r.pool(3)
		g := r.limited(p, 1)
		var (
			running gauge
			ran     counter
		)
		g.Go(func() error {
			wait := start(p, func() {
				for range 5 {
					g.Go(aSecondIn(&running, &ran))
				}
			})
			ctx, cancel := context.WithTimeout(r.Context(), 1500*time.Millisecond)
			defer cancel()
			r.is(wait(ctx), context.DeadlineExceeded)
			time.Sleep(time.Minute)
			equal(r, "tasks run, the one that had borrowed by then included", ran.Load(), 2)
			return wait.forever()
		})
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 5)
	})
}

func TestABorrowerKeepsTheSlotOfALenderThatHasEnded(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, stuck := r.pool(4), r.latch()
		g := r.limited(p, 1)
		g.Go(func() error {
			ctx, cancel := context.WithTimeout(r.Context(), time.Second)
			defer cancel()
			r.is(asFuture(p, func() { g.Go(succeeds(stuck.wait)) })(ctx), context.DeadlineExceeded)
			return nil
		})
		time.Sleep(time.Minute)
		equal(r, "tasks running", p.Stats().Running, 1) // the future's Go has returned
		equal(r, "TryGo beside the borrower", g.TryGo(succeeds(r.never())), false)
		stuck.open()
		r.ok(g.Wait())
		equal(r, "TryGo afterwards", g.TryGo(succeeds(nothing)), true)
	})
}

func TestATasksOwnGoWaitsForItsSlotToComeBack(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(4)
		g := r.limited(p, 1)
		var (
			running gauge
			ran     counter
		)
		g.Go(func() error {
			ctx, cancel := context.WithTimeout(r.Context(), time.Millisecond)
			defer cancel()
			r.is(asFuture(p, func() { g.Go(aSecondIn(&running, &ran)) })(ctx), context.DeadlineExceeded)
			g.Go(aSecondIn(&running, &ran))
			return nil
		})
		r.ok(g.Wait())
		equal(r, "tasks run", ran.Load(), 2)
		equal(r, "the most tasks at once", running.most, 1)
	})
}

func TestGoOnABorrowedSlotReturnsWhenAnotherComesFree(t *testing.T) {
	ways := maps.Clone(delegates)
	ways["the task itself"] = func(_ testRun, _ *pool.Pool, _ int, f func()) { f() }
	each(t, inBubble, ways, func(r testRun, delegate delegate) {
		for _, workers := range []int{2, 5} {
			p, other, child, parent := r.pool(workers), r.latch(), r.latch(), r.latch()
			g := r.limited(p, 2)
			var returned counter
			g.Go(succeeds(other.wait))
			g.Go(succeeds(func() {
				delegate(r, p, 1, func() { g.Go(succeeds(child.wait)); returned.task() })
				parent.wait()
			}))
			time.Sleep(time.Minute)
			equal(r, "calls that returned at the limit", returned.Load(), 0)
			other.open()
			synctest.Wait()
			equal(r, "calls that returned once a slot was free", returned.Load(), 1)
			equal(r, "TryGo beside the task and its child", g.TryGo(succeeds(r.never())), false)
			child.open()
			synctest.Wait()
			equal(r, "TryGo after the child", g.TryGo(succeeds(nothing)), true)
			parent.open()
			r.ok(g.Wait())
		}
	})
}

func TestAFailureReleasesEveryCallThatWantsASlot(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		p := r.pool(4)
		g := r.limited(p, 1)
		var ran counter
		g.Go(succeeds(func() {
			delegate(r, p, 4, func() { g.Go(func() error { ran.task(); time.Sleep(time.Minute); return errBoom }) })
		}))
		r.is(g.Wait(), errBoom)
		equal(r, "tasks run", ran.Load(), 1)
	})
}

// In these a waiter has been woken for good, but has yet to run, when Go is called.
func TestAWaitThatIsOverLendsNothing(t *testing.T) {
	each(t, inBubble, map[string]func(r testRun, p *pool.Pool, add, work func()){
		"the source has yielded": func(r testRun, p *pool.Pool, add, work func()) {
			source := func(yield func(int) bool) { time.Sleep(time.Second); yield(0); add() }
			r.ok(errOf(r.consume(pool.Stream(r.Context(), p, source, 2, identity), func(int) { work() })))
		},
		"the first stage's source has yielded": func(r testRun, p *pool.Pool, add, work func()) {
			source := func(yield func(int) bool) { time.Sleep(time.Second); yield(0); add() }
			first := pool.Stream(r.Context(), p, source, 2, identity)
			r.ok(errOf(r.consume(pool.Stream(r.Context(), p, values(first), 2, identity), func(int) { work() })))
		},
		"the key's turn has passed the future": func(r testRun, p *pool.Pool, add, work func()) {
			r.ok(p.SubmitKeyed("key", sleeps(1)))
			f := start(r.Context(), p, sleeps(1), sameKey)
			r.ok(p.SubmitKeyed("key", add))
			r.ok(errOf(f.Wait()))
			work()
		},
	}, func(r testRun, use func(r testRun, p *pool.Pool, add, work func())) {
		p := r.pool(4)
		for range 50 {
			g := r.limited(p, 1)
			var running gauge
			work := func() { running.during(sleeps(1)) }
			g.Go(succeeds(func() { use(r, p, func() { g.Go(succeeds(work)) }, work) }))
			p.Wait()
			if r.ok(g.Wait()); running.most != 1 {
				r.Fatalf("%d tasks ran at once under a limit of 1", running.most)
			}
		}
	})
}

func TestCallsThatWantASlotDoNotSearchAgainEachTimeTheSameTaskWaitsForThem(t *testing.T) {
	usualCollections(t)
	inBubble(t, func(r testRun) {
		const items = 300
		allocationsWith := func(blockedCalls int) uint64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			p := r.pool(2)
			first, second := r.limited(p, blockedCalls), r.limited(p, 1)
			r.ok(asFuture(p, func() {
				for range items {
					first.Go(succeeds(func() { second.Go(succeeds(sleeps(1))) }))
				}
				r.ok(errors.Join(first.Wait(), second.Wait()))
			}).forever())
			runtime.ReadMemStats(&after)
			return (after.Mallocs - before.Mallocs) / items
		}
		if few, many := allocationsWith(5), allocationsWith(100); many > 2*few {
			r.Errorf("an item took %d allocations beside 5 blocked calls, and %d beside 100", few, many)
		}
	})
}
