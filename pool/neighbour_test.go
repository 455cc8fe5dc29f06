package pool_test

import (
	"context"
	"runtime"
	"runtime/metrics"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

// worldStops counts the stops of the world that were not for the collector.
func worldStops() (n uint64) {
	sample := []metrics.Sample{{Name: "/sched/pauses/total/other:seconds"}}
	metrics.Read(sample)
	for _, count := range sample[0].Value.Float64Histogram().Counts {
		n += count
	}
	return n
}

// nowAndThenSlow returns a leaf or item that is quick for long enough that forks go without their
// lock, and then stalls so that thieves use up the halves which are under it.
func nowAndThenSlow(calls *counter) func() {
	return func() {
		if calls.Add(1)%4000 == 0 {
			time.Sleep(200 * time.Microsecond)
		}
	}
}

func TestThePoolNeverStopsTheWorld(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	usualCollections(t)
	inRealTime(t, func(r testRun) {
		before, slow := worldStops(), nowAndThenSlow(new(counter))
		p := r.pool(6)
		for _, loop := range loops {
			r.ok(loop(r.Context(), p, 20_000, func(int) { slow() }))
		}
		r.recurse(p, 50_000, countLeaves(func(*intFork) { slow() }), 50_000)
		r.ok(lastError(pool.Stream(r.Context(), p, counting(100), 4, identity)))
		r.useEveryFeature(p)
		r.ok(p.Resize(2))
		r.ok(p.SetK(3))
		release := r.occupy(p, 1)
		p.Pause()
		ctx, cancel := context.WithCancel(r.Context())
		g, _ := p.Group(ctx)
		for range 10_000 { // enough stale items for a sweep
			g.Go(succeeds(r.never()))
		}
		cancel()
		r.is(g.Wait(), context.Canceled)
		r.is(p.Shutdown(ended()), context.Canceled)
		release()
		r.ok(p.Close())
		equal(r, "stops of the world", worldStops()-before, 0)
	})
}

// yieldsDuring reports whether the calling goroutine gives up its processor during f. There must be
// only one. A second goroutine then runs at each yield, and finds that on the caller's stack.
func yieldsDuring(f func()) (yielded bool) {
	var (
		over    atomic.Bool
		watcher sync.WaitGroup
	)
	ready := make(chan struct{})
	watcher.Go(func() {
		dump := make([]byte, 1<<18)
		close(ready)
		for runtime.Gosched(); !over.Load(); runtime.Gosched() {
			for stack := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
				_, frames, _ := strings.Cut(stack, "\n")
				yielded = yielded || strings.HasPrefix(frames, "runtime.Gosched(") && strings.Contains(frames, "/leeway/") &&
					strings.Contains(frames, "pool_test.yieldsDuring(")
			}
		}
	})
	<-ready // so the watcher is ahead of the caller in the run queue
	f()
	over.Store(true)
	watcher.Wait()
	return yielded
}

func onOneProcessor(t *testing.T) {
	usualCollections(t)
	old := runtime.GOMAXPROCS(1)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

func TestCallsThatNeverWaitDoNotYieldInAFlood(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	onOneProcessor(t)
	each(t, inRealTime, tryCalls, func(r testRun, try submitCall) {
		// An attempt counts if the next Submit is seen to yield. One was due then, and the watcher had
		// not been preempted.
		for range 10 {
			p := r.pool(1)
			r.occupy(p, 1)
			equal(r, "a yield during the flood", yieldsDuring(func() {
				for range 50_000 {
					must(p.TrySubmit(nothing))
				}
				r.ok(try(p, nothing))
			}), false)
			if yieldsDuring(func() { r.ok(p.Submit(nothing)) }) {
				return
			}
		}
		r.Error("no Submit was seen to yield after a flood")
	})
}

func TestCallsThatWaitDoNotYieldFirst(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	onOneProcessor(t)
	waits := map[string]delegate{"room": func(r testRun, p *pool.Pool, n int, f func()) {
		for range n {
			r.ok(p.Submit(f))
		}
	}}
	for name, delegate := range delegates {
		if name != "delayed futures" {
			waits[name] = delegate
		}
	}
	each(t, inRealTime, waits, func(r testRun, wait delegate) {
		p := r.pool(2, pool.WithCapacity(1))
		for _, call := range callers {
			call(r, p, func() { equal(r, "a yield", yieldsDuring(func() { wait(r, p, 8, nothing) }), false) })
		}
	})
}
