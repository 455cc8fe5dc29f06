package cell

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/cores/virtual"
	"github.com/leeway/leeway/pool"
)

// A trial is a design on a machine, with what its loads share.
type trial struct {
	machine
	cores    int
	work     time.Duration // of a task
	pool     *pool.Pool    // nil if there are channels instead
	channels []channel

	real  bool
	begun atomic.Bool
}

// pollEvery paces the loops in which a load waits for its own goroutines.
const pollEvery = 2 * time.Microsecond

func (t *trial) submit(f func()) {
	if t.pool == nil {
		t.channels[0].Send(f)
	} else {
		must(t.pool.Submit(f))
	}
}

// must is for errors that only a closed pool returns.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// holdWorkers keeps n workers running until begin, so that a run does not measure their start. A
// real run's warm-up is long enough without that.
func (t *trial) holdWorkers(n int) {
	if t.real || len(t.channels) > 1 {
		return
	}
	var held atomic.Int32
	for range n {
		t.submit(func() {
			held.Add(1)
			t.awaitBegin()
		})
	}
	for int(held.Load()) < n {
		t.compute(pollEvery)
	}
}

func (t *trial) awaitBegin() {
	for !t.begun.Load() {
		t.compute(pollEvery)
	}
}

func (t *trial) begin() {
	t.begun.Store(true)
	t.measure(func() bool { return t.pool != nil && t.pool.Stats().Lanes > 1 })
}

// step is a linear congruential generator.
func step(x uint64) uint64 { return x*6364136223846793005 + 1442695040888963407 }

// offer has a quarter of the cores submit, at a rate that would fill a share of all the cores if
// submitting were free.
func (t *trial) offer(share float64, submit func(random uint64, c virtual.Closure)) {
	submitters := max(1, t.cores/4)
	gap := time.Duration(float64(t.work) * float64(submitters) / float64(t.cores) / share)
	t.holdWorkers(t.cores - submitters)
	var started atomic.Int32
	for i := range submitters {
		t.spawn(func() {
			if int(started.Add(1)) == submitters {
				t.begin()
			}
			t.awaitBegin()
			for x := step(uint64(i)); ; x = step(x) {
				t.compute(gap)
				submit(x>>33, t.newClosure())
			}
		})
	}
}

// rounds reports the median of five rounds of so many tasks, each begun on an idle machine.
func (t *trial) rounds(tasks int, round func() time.Duration) {
	times := make([]time.Duration, 5)
	for i := range times {
		t.awaitIdle()
		if i == len(times)-1 && !t.real {
			virtual.StartProfile()
		}
		times[i] = round()
	}
	slices.Sort(times)
	median := times[len(times)/2]
	t.finish(Result{TasksPerSecond: float64(tasks) / median.Seconds(), Round: median})
}
