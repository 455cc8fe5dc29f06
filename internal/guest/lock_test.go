//go:build linux && leeway_guest

package guest

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

func eachMode(t *testing.T, test func(t *testing.T, mode pool.Pinning)) {
	for _, mode := range []pool.Pinning{pool.PinAuto, pool.PinOff, pool.PinNode, pool.PinCore} {
		t.Run(mode.String(), func(t *testing.T) {
			isolated(t, start{}, func(t *testing.T) { test(t, mode) })
		})
	}
}

func pins(mode pool.Pinning) bool { return mode == pool.PinNode || mode == pool.PinCore }

func counting(yield func(int) bool) {
	for n := 0; yield(n); n++ {
	}
}

// The runtime ends the process if an iterator from iter.Pull is advanced under
// another thread lock than it was made under.
func TestTasksMayShareAnIteratorByDefault(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		const tasks = 200
		p := newPool()
		next, stop := iter.Pull(counting)
		defer stop()
		var mu sync.Mutex
		var lockedTasks atomic.Int32
		for range tasks {
			must(p.Submit(func() {
				time.Sleep(100 * time.Microsecond) // long enough to be worth a pin
				if locked() {
					lockedTasks.Add(1)
					return
				}
				mu.Lock()
				defer mu.Unlock()
				next()
			}))
		}
		p.Wait()
		pulled, _ := next()
		equal(t, "tasks on a locked thread", lockedTasks.Load(), 0)
		equal(t, "values pulled", pulled, tasks)
	})
}

func TestTheDefaultWidthComesFromTheTopology(t *testing.T) {
	isolated(t, start{cpuset: "1-3"}, func(t *testing.T) {
		equal(t, "Width", newPool().Stats().Width, newPool(pool.WithPinning(pool.PinNode)).Stats().Width)
	})
}

func TestATasksThreadLockNeverChanges(t *testing.T) {
	eachMode(t, func(t *testing.T, mode pool.Pinning) {
		p, other := newPool(pool.WithPinning(mode)), newPool(pool.WithPinning(mode))
		nap := func() error { time.Sleep(time.Millisecond); return nil }
		wait := func(on *pool.Pool) {
			g, _ := on.Group(context.Background())
			g.Go(nap)
			g.Go(nap)
			must(g.Wait())
			_, err := pool.Async(on, func() (int, error) { return 0, nap() }).Wait()
			must(err)
		}
		var lockedTasks atomic.Int32
		for range 40 {
			must(p.Submit(func() {
				was := locked()
				if was {
					lockedTasks.Add(1)
				}
				next, stop := iter.Pull(counting)
				defer stop()
				check := func(when string) {
					equal(t, "locked "+when, locked(), was)
					next()
				}
				must(p.Blocking(func() { must(nap()); check("in Blocking") }))
				check("after Blocking")
				wait(p)
				check("after waiting on its own pool")
				wait(other)
				check("after waiting on another pool")
			}))
		}
		p.Wait()
		equal(t, "some task was locked", lockedTasks.Load() > 0, pins(mode))
	})
}

func TestSleepingWorkersHoldFewThreads(t *testing.T) {
	const (
		pools, tasksEach = 4, 500
		maxLocked        = 4 * machineCPUs
		maxThreads       = maxLocked + 8*machineCPUs // the rest are the runtime's own
	)
	eachMode(t, func(t *testing.T, mode pool.Pinning) {
		var asleep sync.WaitGroup
		var lockedTasks atomic.Int32
		wake := make(chan struct{})
		sleep := func() {
			if locked() {
				lockedTasks.Add(1)
			}
			asleep.Done()
			<-wake
		}
		asleep.Add(pools * tasksEach)
		for range pools / 2 {
			// One pool has a worker for each task, and the other a spare.
			wide := newPool(pool.WithPinning(mode), pool.WithWorkers(tasksEach))
			narrow := newPool(pool.WithPinning(mode), pool.WithSpares(tasksEach))
			defer wide.Wait()
			defer narrow.Wait()
			for range tasksEach {
				must(wide.Submit(sleep))
				must(narrow.Submit(func() { must(narrow.Blocking(sleep)) }))
			}
		}
		defer close(wake)
		asleep.Wait()
		equal(t, "some task is locked", lockedTasks.Load() > 0, pins(mode))
		if n := lockedTasks.Load(); n > maxLocked {
			t.Errorf("%d tasks have locked threads, want at most %d", n, maxLocked)
		}
		if n := len(threads()); n > maxThreads {
			t.Errorf("the process has %d threads, want at most %d", n, maxThreads)
		}
	})
}
