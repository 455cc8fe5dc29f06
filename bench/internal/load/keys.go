package load

import (
	"fmt"
	"hash/maphash"
	"sync/atomic"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

func manyKeys(name string, workers, keyCount int) trial.Workload {
	return trial.Workload{
		Name: name, Title: fmt.Sprintf("%d keys in turn", keyCount), Tasks: 1 << 18, Fixed: true,
		Method: "One goroutine submits empty tasks, each a new closure, under each key in turn, then waits. " +
			"The peer has a channel for each worker, and picks one by the key's hash. The audit also checks each key's order.",
		Entries: entries(keyed(keyCount),
			append(leewayPools(workers, pool.FIFO), hashed(workers, 64), hashed(workers, 1024), hashed(workers, 1<<14))...),
	}
}

// hashed spreads the keys over n channels of that size, each with one worker.
func hashed(n, size int) candidate {
	c := channel(1, size)
	return candidate{name: c.name, variant: c.variant, peer: true, open: func() (x executor, err error) {
		buckets, seed := make([]executor, n), maphash.MakeSeed()
		for i := range buckets {
			if buckets[i], err = c.open(); err != nil {
				return x, err
			}
		}
		x.submitKeyed = func(key string, task func()) { buckets[maphash.String(seed, key)%uint64(n)].submit(task) }
		x.wait = func() {
			for _, b := range buckets {
				b.wait()
			}
		}
		return x, nil
	}}
}

// keyed submits task i under key i modulo n.
func keyed(n int) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts, keys := newTaskSet(spec, 0), make([]string, n)
		for i := range keys {
			keys[i] = fmt.Sprint("user-", i)
		}
		run := ts.run
		var misplaced atomic.Int64
		if spec.Audit {
			started := make([]atomic.Int64, n)
			run = func(i int) {
				if started[i%n].Add(1) != int64(i/n+1) {
					misplaced.Add(1)
				}
				ts.run(i)
			}
		}
		return ts.measure(func() error {
			for i := range spec.Tasks {
				x.submitKeyed(keys[i%n], func() { run(i) })
			}
			x.wait()
			if m := misplaced.Load(); m > 0 {
				return fmt.Errorf("%d tasks ran out of their key's order", m)
			}
			return nil
		})
	}
}
