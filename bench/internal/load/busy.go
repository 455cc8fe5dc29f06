package load

import (
	"errors"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
)

// Beside goroutines that never block, one that loses its processor waits for a time
// slice of 10 ms or more. A short trial meets no such stall or one, and so says little.
// One of a fixed size could take hours on a pool that stalls at every task. So a busy
// trial lasts for a fixed time, of many slices, and counts the tasks that it got through.
const (
	busyTime = 200 * time.Millisecond
	// busyTasks is more than a trial has time for.
	busyTasks = 1 << 26
	// One hog runs on each processor and another is queued, so that whoever joins a run
	// queue has a hog ahead of it.
	hogsPerProcessor = 2
)

// A busyJob runs a task for each index that it is given, and waits for them all.
type busyJob func(x executor, ts *taskSet, indices iter.Seq[int]) error

// lasting runs j beside hogs. The indices end after d, or at the trial's size.
func (j busyJob) lasting(d time.Duration) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts, given := newTaskSet(spec, 0), 0
		indices := func(yield func(int) bool) {
			var late atomic.Bool // since reading the clock would cost as much as a task
			defer time.AfterFunc(d, func() { late.Store(true) }).Stop()
			for more := true; more; {
				given++
				more = yield(given-1) && given < spec.Tasks && !late.Load()
			}
		}
		var err error
		s := trial.MeasureBeside(startHogs, spec.Tasks, func() { err = j(x, ts, indices) })
		s.Tasks = given
		ts.truncate(given)
		return s, errors.Join(err, ts.check())
	}
}

// startHogs returns once the hogs have begun to compute. They neither block nor
// allocate until stop is called, which waits for them.
func startHogs() (stop func()) {
	var begun, ended sync.WaitGroup
	var stopped atomic.Bool
	n, steps := hogsPerProcessor*runtime.GOMAXPROCS(0), stepsIn(10*time.Microsecond)
	begun.Add(n)
	for range n {
		ended.Go(func() {
			begun.Done()
			for !stopped.Load() {
				compute(steps)
			}
		})
	}
	begun.Wait()
	return func() { stopped.Store(true); ended.Wait() }
}
