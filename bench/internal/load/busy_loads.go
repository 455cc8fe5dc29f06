package load

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// busyTarget allows leeway twice the channel's time.
const busyTarget = 0.5

// busyProcess returns the workloads that run beside hogs, in trials that last for d.
func busyProcess(workers int, d time.Duration) []trial.Workload {
	workloads := []trial.Workload{busyRoundTrip(workers, d), busyBounded(workers, d), busyGroup(workers, d), busyStream(workers, d)}
	for i := range workloads {
		w := &workloads[i]
		w.Tasks, w.Fixed, w.Note = busyTasks, true, "busy process"
		w.Method += fmt.Sprintf(" For each processor, %d other goroutines compute and never block. "+
			"A trial starts empty tasks for %v and waits for them, so its time includes every stall.", hogsPerProcessor, d)
		w.Comparisons = slices.Insert(w.Comparisons, 0,
			trial.Comparison{Label: w.Title, Of: Leeway, Against: []string{Channel}, Target: busyTarget},
			trial.Comparison{Label: "the same at k = 0", Of: Strict, Against: []string{Channel}, Target: busyTarget})
	}
	return workloads
}

func busyRoundTrip(workers int, d time.Duration) trial.Workload {
	futures := channel(workers, 1)
	futures.name, futures.variant = "channel, a new reply each", ""
	return trial.Workload{
		Name: "busy-roundtrip", Title: "one future at a time",
		Method: "One goroutine starts a future, a new closure that returns its index, and waits for it. " +
			"The channel's workers answer on one reused channel, or on a new one each time, as a future would need.",
		Entries: slices.Concat(
			entries(futureTrips(poolAsync).lasting(d), leewayPools(workers, pool.FIFO)...),
			entries(channelTrips(true).lasting(d), channel(workers, 0), channel(workers, 1)),
			entries(channelTrips(false).lasting(d), futures)),
		Comparisons: []trial.Comparison{{Label: "the same, against a new reply each", Of: Leeway, Against: []string{futures.name}}},
	}
}

func futureTrips(async asyncFunc) busyJob {
	return func(x executor, ts *taskSet, indices iter.Seq[int]) (failed error) {
		for i := range indices {
			got, err := async(x.pool, func() (int, error) { ts.run(i); return i, nil }).Wait()
			failed = cmp.Or(failed, err, expect(got, i))
		}
		return failed
	}
}

func channelTrips(reuse bool) busyJob {
	return func(x executor, ts *taskSet, indices iter.Seq[int]) (failed error) {
		reused := make(reply, 1)
		for i := range indices {
			r := reused
			if !reuse {
				r = make(reply, 1)
			}
			x.submit(func() { ts.run(i); r <- outcome{value: i} })
			got, err := r.Wait()
			failed = cmp.Or(failed, err, expect(got, i))
		}
		x.wait()
		return failed
	}
}

func busyBounded(workers int, d time.Duration) trial.Workload {
	const capacity = 16
	own := leewayPools(workers, pool.FIFO, pool.WithCapacity(capacity))
	return trial.Workload{
		Name: "busy-bounded", Title: fmt.Sprint("new closures, capacity ", capacity),
		Method:  "One goroutine submits new closures, and waits for room. The channel's size is leeway's capacity.",
		Entries: entries(busyJob(submitEach).lasting(d), append(own, channel(workers, capacity))...),
	}
}

func submitEach(x executor, ts *taskSet, indices iter.Seq[int]) error {
	for i := range indices {
		x.submit(func() { ts.run(i) })
	}
	x.wait()
	return nil
}

func busyGroup(workers int, d time.Duration) trial.Workload {
	const limit = 8
	running := min(workers, limit)
	return trial.Workload{
		Name: "busy-group", Title: fmt.Sprintf("one group with SetLimit(%d)", limit),
		Method: "One goroutine adds new closures that return the group's context's error. " +
			"The channel's size and its workers add up to the limit.",
		Entries: slices.Concat(
			entries(addEach(newPoolGroup, limit).lasting(d), leewayPools(workers, pool.FIFO)...),
			entries(busyJob(channelGroup).lasting(d), channel(running, limit-running)),
			[]trial.Entry{plainPeer(errgroupName, addEach(newErrGroup, limit).lasting(d))}),
		Comparisons: []trial.Comparison{{Label: "the same, against errgroup", Of: Leeway, Against: []string{errgroupName}}},
	}
}

func addEach(newGroup groupFunc, limit int) busyJob {
	return func(x executor, ts *taskSet, indices iter.Seq[int]) error {
		g, ctx := newGroup(context.Background(), x.pool)
		g.SetLimit(limit)
		for i := range indices {
			g.Go(func() error { ts.run(i); return ctx.Err() })
		}
		return g.Wait()
	}
}

// channelGroup keeps the first error as its context's cause.
func channelGroup(x executor, ts *taskSet, indices iter.Seq[int]) error {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	for i := range indices {
		x.submit(func() {
			ts.run(i)
			if err := ctx.Err(); err != nil {
				cancel(err)
			}
		})
	}
	x.wait()
	return context.Cause(ctx)
}

func busyStream(workers int, d time.Duration) trial.Workload {
	const ahead = 16
	return trial.Workload{
		Name: "busy-stream", Title: fmt.Sprintf("an ordered stream, %d ahead", ahead),
		Method: "Each item is an int, and is its own result. One loop reads the results. The channel's workers answer " +
			"on a reused channel for each item in flight, and another channel holds those in order.",
		Entries: versus(workers, streamEach(poolStream(ahead)).lasting(d), Channel, streamEach(channelStream(workers, ahead)).lasting(d)),
	}
}

func streamEach(m mapper) busyJob {
	return func(x executor, ts *taskSet, indices iter.Seq[int]) error {
		items := 0
		results, err := m.read(x.pool, ts, func(yield func(int) bool) {
			indices(func(i int) bool { items++; return yield(i) })
		})
		return cmp.Or(err, expect(results, items))
	}
}
