package load

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
)

const (
	manyProcs = 64
	// holdFor is longer than it takes to start manyProcs workers, so none runs two tasks.
	holdFor = 8 * time.Millisecond
	// settleFor lets workers park, and the runtime's threads stop spinning.
	settleFor = time.Millisecond
)

// waking returns the workloads that time how idle workers start, each beside a channel's.
func waking() []trial.Workload {
	all := wakeLoad("wake-all", fmt.Sprint("until the last of ", manyProcs, " idle workers starts"), manyProcs, 5, lastStart,
		fmt.Sprintf("At GOMAXPROCS %d, whatever the cores. Each task holds its processor for %v in a raw nanosleep, as a busy one would, but needs no CPU.",
			manyProcs, holdFor))
	one := wakeLoad("wake-busy", "submit to start, from a submitter that stays busy", 2, 15, startBesideSubmitter,
		"At GOMAXPROCS 2. The pool is idle, and the submitter holds its processor in raw nanosleeps until the task has started.")
	return []trial.Workload{all, one}
}

// A wakeRound submits to idle workers, and returns a delay once its tasks have ended.
type wakeRound func(x executor, workers int) time.Duration

func wakeLoad(name, title string, procs, rounds int, round wakeRound, method string) trial.Workload {
	median := func(x executor, _ trial.Spec) (trial.Sample, error) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(procs))
		round(x, procs) // which starts the workers and their threads
		delays := make([]time.Duration, rounds)
		for i := range delays {
			time.Sleep(settleFor)
			delays[i] = round(x, procs)
		}
		x.finish()
		slices.Sort(delays)
		return trial.Sample{Tasks: 1, Elapsed: max(delays[rounds/2], 1)}, nil
	}
	w := trial.Workload{
		Name: name, Title: title, Method: fmt.Sprintf("%s A trial is the median of %d rounds.", method, rounds),
		Tasks: 1, Fixed: true, Isolated: true, // the runtime keeps the threads that it has started
		Entries:     entries(median, leeway(Leeway, procs), channel(procs, manyProcs)),
		Comparisons: []trial.Comparison{{Label: title, Of: Leeway}},
	}
	if !canHoldProcessor {
		for i := range w.Entries {
			w.Entries[i].Skip = "needs Linux"
		}
	}
	return w
}

func lastStart(x executor, workers int) time.Duration {
	var wg sync.WaitGroup
	wg.Add(workers)
	starts, origin := make([]time.Duration, workers), time.Now()
	for i := range starts {
		x.submit(func() {
			starts[i] = time.Since(origin)
			holdProcessor(holdFor)
			wg.Done()
		})
	}
	wg.Wait()
	return slices.Max(starts)
}

func startBesideSubmitter(x executor, _ int) time.Duration {
	started, origin := make(chan time.Duration, 1), time.Now()
	x.submit(func() { started <- time.Since(origin) })
	for len(started) == 0 {
		holdProcessor(200 * time.Microsecond)
	}
	return <-started
}
