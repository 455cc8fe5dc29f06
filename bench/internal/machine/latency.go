package machine

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/numa"
)

const (
	ralliesPerBatch = 200
	latencyBudget   = 10 * time.Millisecond
)

// CoreLatency returns the nanoseconds that a cache line takes from the first core
// to the last, or false with only one CPU. Two threads, pinned if the system
// allows, answer each other through one word; the figure is half a round trip, in
// the median batch. A hypervisor that moves its virtual CPUs changes it.
func CoreLatency() (float64, bool) {
	t, err := numa.Detect()
	if err != nil || len(t.CPUs()) < 2 {
		return 0, false
	}
	cpus := t.Spread(t.CPUs())
	if runtime.GOMAXPROCS(0) < 2 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	}

	// The ball is odd on its way out, even on its way back, and negative at the end.
	court := new(struct {
		_    [128]byte
		ball atomic.Int64
		_    [128]byte
	})
	var batches []float64
	var players sync.WaitGroup
	players.Go(pinned(cpus[max(t.Cores(), 2)-1], func() {
		for n := court.ball.Load(); n >= 0; n = court.ball.Load() {
			if n%2 == 1 {
				court.ball.Store(n + 1)
			}
		}
	}))
	players.Go(pinned(cpus[0], func() {
		defer court.ball.Store(-1)
		var n int64
		for first := time.Now(); len(batches) < 3 || time.Since(first) < latencyBudget; {
			start := time.Now()
			for range ralliesPerBatch {
				court.ball.Store(n + 1)
				for n += 2; court.ball.Load() != n; {
				}
			}
			batches = append(batches, float64(time.Since(start))/(2*ralliesPerBatch))
		}
	}))
	players.Wait()
	slices.Sort(batches)
	return batches[len(batches)/2], true
}

func pinned(cpu int, f func()) func() {
	return func() {
		pin, _ := numa.Pin([]int{cpu}) // two spinning threads get two CPUs anyway
		f()
		_ = pin.Unpin() // on failure the thread ends with this goroutine
	}
}
