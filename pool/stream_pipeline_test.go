package pool_test

import (
	"context"
	"iter"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// values makes a stream the source of another. It ends at the first error.
func values(results iter.Seq2[int, error]) iter.Seq[int] {
	return func(yield func(int) bool) {
		for v, err := range results {
			if err != nil || !yield(v) {
				return
			}
		}
	}
}

// through adds stages to a stream.
func through(ctx context.Context, p *pool.Pool, stages int, results iter.Seq2[int, error]) iter.Seq2[int, error] {
	for range stages {
		results = pool.Stream(ctx, p, values(results), 2, identity)
	}
	return results
}

func TestAPipelineEndsInATaskThatHoldsALock(t *testing.T) {
	var capacity int
	each(t, both(inBubble, capacities, &capacity), fewOrMany, func(r testRun, workers int) {
		for stages := 1; stages <= 4; stages++ {
			p := r.pool(workers, pool.WithCapacity(capacity))
			r.underLock(p, func() {
				first := pool.Stream(r.Context(), p, counting(20), 3, calling(func(int) { time.Sleep(time.Second) }))
				n, err := r.consume(through(r.Context(), p, stages, first), ignore)
				r.ok(err)
				equal(r, "results", n, 20)
			})
		}
	})
}

func TestWhatASourceWaitsForRunsThoughItsConsumerHoldsALock(t *testing.T) {
	each(t, inBubble, delegates, func(r testRun, delegate delegate) {
		for stages := range 3 {
			p := r.pool(2)
			var ran counter
			r.underLock(p, func() {
				source := callingSource(3, func() { delegate(r, p, 3, ran.task) })
				r.ok(lastError(through(r.Context(), p, stages, pool.Stream(r.Context(), p, source, 2, identity))))
			})
			equal(r, "tasks run", ran.Load(), 9)
		}
	})
}

func TestASourcesOwnSubmissionsWaitForRoom(t *testing.T) {
	each(t, inBubble, waitingCalls, func(r testRun, submit submitCall) {
		p, stuck := r.pool(1, pool.WithCapacity(1)), r.latch()
		var accepted counter
		source := callingSource(1, func() {
			for range 5 {
				r.ok(submit(p, stuck.wait))
				accepted.task()
			}
		})
		r.ok(p.Submit(func() { r.ok(lastError(pool.Stream(r.Context(), p, source, 1, identity))) }))
		synctest.Wait()
		equal(r, "tasks accepted, for the lent seat and the capacity", accepted.Load(), 2)
		stuck.open()
		p.Wait()
	})
}

func TestAnOutsideConsumersStagesWaitForRoom(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1, pool.WithCapacity(2))
		release := r.occupy(p, 1)
		result := r.blocked(func() error {
			return lastError(through(r.Context(), p, 2, pool.Stream(r.Context(), p, counting(20), 10, identity)))
		})
		equal(r, "Queued", p.Stats().Queued, 2)
		release()
		r.ok(<-result)
	})
}

// slowToStop is a stream's function. Its calls from item first on end an hour after they have been
// cancelled.
func slowToStop(p *pool.Pool, first int, running *gauge) func(context.Context, int) (int, error) {
	return func(ctx context.Context, i int) (int, error) {
		if i >= first {
			running.during(func() { _ = p.Blocking(func() { <-ctx.Done(); time.Sleep(time.Hour) }) })
		}
		return i, nil
	}
}

// allEnded checks that a gauge has had calls, and has none now.
func (r testRun) allEnded(running *gauge) {
	r.Helper()
	if now, most := running.read(); now != 0 || most == 0 {
		r.Errorf("%d of %d calls are still running", now, most)
	}
}

func TestLeavingAPipelineCancelsEveryStageAndWaitsForItsCalls(t *testing.T) {
	var call caller
	// With few items the later stages wait for the first, and with many they are full.
	each(t, both(inBubble, callers, &call), map[string]int{"starved": 1, "full": 9}, func(r testRun, quick int) {
		for stages := 1; stages <= 3; stages++ {
			for _, cancels := range []bool{false, true} {
				p := r.pool(2, pool.WithSpares(20))
				ctx, cancel := context.WithCancel(r.Context())
				var running gauge
				call(r, p, func() {
					first := pool.Stream(ctx, p, counting(math.MaxInt), 12, slowToStop(p, quick, &running))
					for range through(ctx, p, stages, first) {
						if time.Sleep(time.Second); !cancels {
							break
						}
						cancel()
						time.Sleep(time.Second) // so the stages have begun to stop by themselves
					}
					r.allEnded(&running)
				})
				cancel()
			}
		}
	})
}

func TestLeavingAPipelineWaitsForAStageThatItsSourceHasLeft(t *testing.T) {
	inBubble(t, func(r testRun) {
		for stages := range 3 {
			p := r.pool(4)
			var running gauge
			source := func(yield func(int) bool) {
				for v := range pool.Stream(r.Context(), p, counting(3), 3, slowToStop(p, 1, &running)) {
					time.Sleep(time.Second)
					yield(v)
					break
				}
			}
			for range through(r.Context(), p, stages, pool.Stream(r.Context(), p, source, 2, identity)) {
				time.Sleep(time.Second)
				break
			}
			r.allEnded(&running)
		}
	})
}

func TestLeavingAPipelineWaitsForAStagesSourceThatHasYielded(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(4)
		var cleaningUp gauge
		source := func(yield func(int) bool) {
			defer cleaningUp.during(sleeps(60))
			counting(math.MaxInt)(yield)
		}
		first := pool.Stream(r.Context(), p, source, 2, func(ctx context.Context, i int) (int, error) {
			if i > 0 {
				<-ctx.Done()
			}
			return i, nil
		})
		for range through(r.Context(), p, 1, first) {
			time.Sleep(time.Second)
			break
		}
		r.allEnded(&cleaningUp)
	})
}

func TestAStageThatBeginsAfterTheLoopHasEndedStartsNoCall(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(4)
		var running gauge
		source := func(yield func(int) bool) {
			for v := range pool.Stream(r.Context(), p, counting(3), 3, slowToStop(p, 1, &running)) {
				time.Sleep(time.Second)
				yield(v)
				break
			}
			// The consumer has left while that stage was stopping, and nothing has told the source.
			r.is(lastError(pool.Stream(r.Context(), p, counting(3), 3, calling(func(int) { r.never()() }))), context.Canceled)
		}
		for range pool.Stream(r.Context(), p, source, 2, identity) {
			time.Sleep(time.Second)
			break
		}
		time.Sleep(2 * time.Hour)
	})
}

func TestASourceThatHasBeenToldToStopMayCleanUpWithAStream(t *testing.T) {
	each(t, inBubble, map[string]int{"told by yield": math.MaxInt, "told by a stage": 1}, func(r testRun, items int) {
		p, stuck := r.pool(2), r.latch()
		var cleaned counter
		source := func(yield func(int) bool) {
			values(pool.Stream(r.Context(), p, thenBlocks(items, stuck), 2, identity))(yield)
			r.ok(lastError(pool.Stream(r.Context(), p, counting(5), 2, calling(func(int) { cleaned.task() }))))
		}
		for range pool.Stream(r.Context(), p, source, 2, identity) {
			time.Sleep(time.Second)
			break
		}
		time.Sleep(time.Second)
		equal(r, "calls that cleaned up", cleaned.Load(), 5)
	})
}

func TestAPanicInTheFirstSourceReachesTheLastConsumer(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, n := r.pool(2), 0
		defer func() {
			equal[any](r, "the panic", recover(), errBoom)
			equal(r, "results", n, 3)
		}()
		source := func(yield func(int) bool) { counting(3)(yield); explode() }
		for range through(r.Context(), p, 2, pool.Stream(r.Context(), p, source, 2, identity)) {
			n++
		}
	})
}
