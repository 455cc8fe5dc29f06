package pool_test

import (
	"os"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/leeway/leeway/pool"
)

func (r testRun) hasGoroutines(when string, want int) {
	r.Helper()
	synctest.Wait()
	equal(r, "the pool's goroutines "+when, poolGoroutines(), want)
}

// useEveryFeature leaves a pool at rest, after making it start each kind of
// goroutine that it has.
func (r testRun) useEveryFeature(p *pool.Pool) {
	r.submitEveryWay(p, nothing)
	p.Wait()
	r.inside(p, func() {
		r.ok(errOf(fibByFutures(p, 4, nothing)))
		r.ok(errOf(fibByGroups(p, 4, nothing)))
		g := r.limited(p, 1)
		g.Go(succeeds(nothing))
		g.Go(succeeds(func() { g.Go(succeeds(nothing)) }))
		r.ok(g.Wait())
		r.ok(p.Blocking(func() { r.ok(asFuture(p, nothing).forever()) }))
	})
	r.ok(p.Submit(runtime.Goexit))
	p.Wait()
}

func TestIdleWorkersExitAtTheTimeoutAndNotBefore(t *testing.T) {
	type timeout struct {
		after time.Duration
		opts  []pool.Option
	}
	each(t, inBubble, map[string]timeout{
		"default": {time.Second, nil},
		"short":   {time.Microsecond, []pool.Option{pool.WithIdleTimeout(time.Microsecond)}},
		"long":    {time.Hour, []pool.Option{pool.WithIdleTimeout(time.Hour)}},
	}, func(r testRun, c timeout) {
		p := r.pool(4, c.opts...)
		for range 2 { // the pool comes back at full strength
			r.hasWorkers(p, 4)
			time.Sleep(c.after - 1)
			r.hasGoroutines("just before the timeout", 4)
			time.Sleep(time.Nanosecond)
			r.hasGoroutines("at the timeout", 0)
		}
		r.atRest(p, totals{submitted: 10, completed: 10})
	})
}

func TestAnIdleTimeoutOfZeroKeepsNoWorker(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(4, pool.WithIdleTimeout(0))
		r.useEveryFeature(p)
		r.hasGoroutines("at rest", 0)
		r.occupy(p, 1)
		r.hasGoroutines("with one task", 1)
	})
}

func TestANegativeIdleTimeoutKeepsWorkersUntilClose(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(4, pool.WithIdleTimeout(-time.Second))
		r.hasWorkers(p, 4)
		time.Sleep(1000 * time.Hour)
		r.hasGoroutines("much later", 4)
		r.ok(p.Close())
		r.hasGoroutines("after Close", 0)
	})
}

func TestEachWorkerIsIdleFromItsOwnLastTask(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(3)
		for _, takes := range []time.Duration{100 * time.Millisecond, 600 * time.Millisecond, time.Minute} {
			r.ok(p.Submit(func() { time.Sleep(takes) }))
		}
		time.Sleep(1100 * time.Millisecond)
		r.hasGoroutines("a second after the first task", 2)
		time.Sleep(500 * time.Millisecond)
		r.hasGoroutines("a second after the second task", 1)
	})
}

func TestATrickleOfTasksKeepsOnlyOneWorker(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(8)
		r.hasWorkers(p, 8)
		for range 30 {
			r.ok(p.Submit(nothing))
			time.Sleep(70 * time.Millisecond)
		}
		r.hasGoroutines("after two seconds", 1)
	})
}

func TestWorkersExitWhilePausedAndComeBackOnResume(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(3)
		r.hasWorkers(p, 3)
		p.Pause()
		n := 4 + r.submitEveryWay(p, nothing)
		time.Sleep(time.Second)
		r.hasGoroutines("while paused", 0)
		p.Resume()
		r.atRest(p, totals{submitted: n, completed: n})
	})
}

func TestWorkersThatResizeLeavesOverExitAtOnce(t *testing.T) {
	each(t, inBubble, map[string]time.Duration{"a timeout": time.Hour, "no timeout": -1}, func(r testRun, timeout time.Duration) {
		p := r.pool(20, pool.WithIdleTimeout(timeout))
		r.hasWorkers(p, 20)
		release := r.occupy(p, 5)
		r.ok(p.Resize(8))
		r.hasGoroutines("with idle ones left over", 8)
		r.ok(p.Resize(2))
		r.hasGoroutines("with busy ones left over", 5)
		release()
		r.hasGoroutines("when those have finished", 2)
		r.hasWorkers(p, 2)
	})
}

func TestATaskThatArrivesAsTheLastWorkerExitsStillRuns(t *testing.T) {
	each(t, inRealTime, map[string]time.Duration{"0": 0, "1ns": 1, "5µs": 5 * time.Microsecond}, func(r testRun, timeout time.Duration) {
		p := r.pool(1, pool.WithIdleTimeout(timeout), pool.WithCapacity(1))
		done := make(chan struct{}, 1)
		for round := range 150 {
			for _, submit := range waitingCalls {
				r.ok(submit(p, func() { done <- struct{}{} }))
				<-done
				for range round % 20 {
					runtime.Gosched()
				}
			}
		}
	})
}

// A goroutine or a pending timer would keep the pool alive.
func TestAPoolThatIsDroppedWithoutCloseIsCollected(t *testing.T) {
	var mode pool.Pinning
	each(t, both(inBubble, pinningModes, &mode), map[string]func(testRun, *pool.Pool){
		"at rest": func(testRun, *pool.Pool) {},
		"busy":    func(r testRun, p *pool.Pool) { r.submitEveryWay(p, func() { time.Sleep(time.Millisecond) }) },
		"paused":  func(r testRun, p *pool.Pool) { p.Pause(); r.submitEveryWay(p, r.never()) },
	}, func(r testRun, leave func(testRun, *pool.Pool)) {
		p, err := pool.New(pool.WithPolicy(r.policy), pool.WithWorkers(3), pool.WithCapacity(20), pool.WithPinning(mode))
		r.ok(err)
		r.useEveryFeature(p)
		leave(r, p)
		ref := weak.Make(p)
		time.Sleep(1100 * time.Millisecond)
		r.hasGoroutines("after the timeout", 0)
		if collect(); ref.Value() != nil {
			r.Error("the pool is still alive")
		}
	})
}

// Stats reads a record for each worker that the pool remembers, so this bounds its
// cost too.
func TestTheMemoryOfABurstOfWorkersGoesBack(t *testing.T) {
	workers := lessUnderRace(5000)
	if os.Getenv("LEEWAY_LONG") != "" {
		workers = 100_000
	}
	if !ownProcess(t) { // the runtime keeps, and every collection visits, each goroutine's record
		return
	}
	usualCollections(t)
	runtime.GOMAXPROCS(2) // each processor has caches of its own, which a burst fills
	each(t, inBubble, map[string]func(testRun, *pool.Pool){
		"timeout": func(testRun, *pool.Pool) { time.Sleep(time.Second) },
		"Resize":  func(r testRun, p *pool.Pool) { r.ok(p.Resize(1)) },
	}, func(r testRun, shrink func(testRun, *pool.Pool)) {
		meet := func(start func(func())) {
			var arrived sync.WaitGroup
			arrived.Add(workers)
			for range workers {
				start(func() { arrived.Done(); arrived.Wait() })
			}
			synctest.Wait()
		}
		meet(func(f func()) { go f() }) // makes those records
		p := r.pool(workers)
		before := heapInUse()
		meet(func(f func()) { must(p.Submit(f)) })
		shrink(r, p)
		synctest.Wait()
		if left := heapInUse() - before; left > 64<<10+16*workers {
			r.Errorf("%d workers have left %d bytes", workers, left)
		}
		r.atRest(p, totals{submitted: uint64(workers), completed: uint64(workers)})
	})
}

func TestAPoolThatNeverRetiresKeepsOnlyItsWorkersAfterABurstOfWaits(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		const workers = 3
		p := r.pool(workers, pool.WithIdleTimeout(-1))
		wait := start(p, sleeps(1))
		synctest.Wait()
		r.ok(p.SubmitBatch(times(200, func() { r.ok(wait.forever()) })))
		synctest.Wait()
		equal(r, "Running", p.Stats().Running, 201)
		p.Wait()
		r.hasGoroutines("after the burst", workers)
	})
}
