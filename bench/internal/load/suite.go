package load

import (
	"slices"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

const (
	floodTasks     = 1 << 20
	treeTasks      = 1<<20 - 1
	microTasks     = 1 << 16
	manySubmitters = 64
	smallWork      = 100 * time.Nanosecond
	sequential     = "no pool: one loop"
	pinnedName     = "leeway PinCore"
	defaultName    = "leeway default pool"
)

// Suite returns the workloads that run by default, for pools of that many workers.
func Suite(workers int) []trial.Workload {
	return slices.Concat(
		readyQueue(workers),
		[]trial.Workload{
			queueLoad(workers, "pointer", func(i int) *int { return &i }), queueLoad(workers, "int", identity), stackLoad(workers),
			latency(workers, 10), latency(workers, 50), latency(workers, 90),
			pinning(workers, "1us", "1 µs tasks", microTasks, flood(1, time.Microsecond)),
			pinning(workers, "tree", "binary tree of tasks, FIFO", treeTasks, tree),
			backlog(workers, pool.FIFO, 16), backlog(workers, pool.LIFO, 32),
		},
		serving(workers),
		againstPeers(services(workers)),
		againstPeers(parallel(workers)),
		busyProcess(workers, busyTime),
		waking())
}

// readyQueue returns the workloads that show the cost of the pool's queue alone,
// since they make their closures before the clock starts and reuse them.
func readyQueue(workers int) []trial.Workload {
	workloads := []trial.Workload{
		oneSubmitter(workers), manySubmitting(workers), batched(workers),
		taskTree(workers, pool.FIFO, 1.5), taskTree(workers, pool.LIFO, 3),
		smallGroup(workers), microsecond(workers), roundTrip(workers),
	}
	for i := range workloads {
		workloads[i].Note = "reused closures"
	}
	return workloads
}

// services returns the workloads that use a pool as a service does: with a new
// closure for each task, and with capacities, groups, futures, streams and keys.
func services(workers int) []trial.Workload {
	return []trial.Workload{
		unbounded(workers),
		bounded("bounded-1", workers, 1024, 1),
		bounded("bounded-64", workers, 1024, manySubmitters),
		bounded("bounded-small", workers, 16, 8),
		handlerGroups("handlers", workers, false), handlerGroups("handlers-ctx", workers, true), loneHandler(workers), limitedGroup(workers),
		manyFutures(workers), starts("start", workers, futuresAtOnce), starts("start-one", workers, 1),
		doRoundTrip(workers), doLimiting("do-1", workers, 1), doLimiting("do-64", workers, manySubmitters),
		orderedStream(workers, 16), orderedStream(workers, 256),
		manyKeys("keys", workers, 1000), manyKeys("keys-hot", workers, 8), shortPool(workers), manyWorkers(),
		// The isolated workloads go from fewer goroutines to more, so that none
		// inherits more goroutine records from the runtime than it makes itself.
		sleeping("sleep-1k", 1000, 40, time.Millisecond),
		fibFutures(workers), hugeGroup(workers),
		sleeping("sleep-50k", 50_000, 2, 50*time.Millisecond),
	}
}

// parallel returns the workloads that divide one computation among the workers.
func parallel(workers int) []trial.Workload {
	return []trial.Workload{
		forkFib(workers), forkTree(workers), forkSearch(workers),
		ranges(workers), tinyItems(workers), skewedItems(workers),
	}
}

// againstPeers has each workload compare its fastest peer with leeway, both with
// its defaults and at k = 0.
func againstPeers(workloads []trial.Workload) []trial.Workload {
	for i := range workloads {
		w := &workloads[i]
		w.Comparisons = slices.Insert(w.Comparisons, 0,
			trial.Comparison{Label: w.Title, Of: Leeway}, trial.Comparison{Label: "the same at k = 0", Of: Strict})
	}
	return workloads
}
