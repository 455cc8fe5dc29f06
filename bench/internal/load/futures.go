package load

import (
	"cmp"
	"context"
	"fmt"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

const (
	futuresAtOnce = 1000
	goChannelName = "go + channel"
)

func manyFutures(workers int) trial.Workload {
	return trial.Workload{
		Name: "futures", Title: fmt.Sprintf("futures, %d at a time", futuresAtOnce), Tasks: 64 * futuresAtOnce, Fixed: true,
		Method:  "One goroutine starts the futures, each a new closure that returns its index, waits for each in turn, and starts again.",
		Entries: versus(workers, futureBatches(futuresAtOnce, poolAsync), goChannelName, futureBatches(futuresAtOnce, goAsync)),
	}
}

func starts(name string, workers, atOnce int) trial.Workload {
	starting := func(x executor, spec trial.Spec) (trial.Sample, error) {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		return futureBatches(atOnce, func(p *pool.Pool, fn func() (int, error)) future {
			return pool.Start(ctx, p, func(context.Context) (int, error) { return fn() })
		})(x, spec)
	}
	return trial.Workload{
		Name: name, Title: fmt.Sprintf("Start with a context that can end, %d at a time", atOnce), Tasks: 64 * futuresAtOnce, Fixed: true,
		Method:  "As for futures. The tasks share one context, which the peer does not watch.",
		Entries: versus(workers, starting, goChannelName, futureBatches(atOnce, goAsync)),
	}
}

func fibFutures(workers int) trial.Workload {
	const n = 23
	return trial.Workload{
		Name: "fib-futures", Title: "Fibonacci, a future at every step", Tasks: fibonacci[n+1], Fixed: true, Isolated: true,
		Method:  fmt.Sprintf("Fibonacci of %d. A step starts a future for one half, calls the other, and waits. A task is one future.", n),
		Entries: versus(workers, futureTree(poolAsync), goChannelName, futureTree(goAsync)),
	}
}

type future interface{ Wait() (int, error) }

// An asyncFunc starts a future. The pool is nil for a peer.
type asyncFunc func(*pool.Pool, func() (int, error)) future

func poolAsync(p *pool.Pool, fn func() (int, error)) future { return pool.Async(p, fn) }

// A reply is the future of plain Go: a channel that gets one result.
type reply chan outcome

type outcome struct {
	value int
	err   error
}

func goAsync(_ *pool.Pool, fn func() (int, error)) future {
	r := make(reply, 1)
	go func() {
		value, err := fn()
		r <- outcome{value, err}
	}()
	return r
}

func (r reply) Wait() (int, error) {
	o := <-r
	return o.value, o.err
}

// futureBatches starts atOnce futures and waits for them, again and again.
func futureBatches(atOnce int, async asyncFunc) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts, pending := newTaskSet(spec, 0), make([]future, atOnce)
		return ts.measure(func() (failed error) {
			for from := 0; from < spec.Tasks; from += atOnce {
				batch := pending[:min(atOnce, spec.Tasks-from)]
				for j := range batch {
					i := from + j
					batch[j] = async(x.pool, func() (int, error) { ts.run(i); return i, nil })
				}
				for j, f := range batch {
					got, err := f.Wait()
					failed = cmp.Or(failed, err, expect(got, from+j))
				}
			}
			return failed
		})
	}
}

// futureTree computes the largest Fibonacci number whose futures fit the trial.
func futureTree(async asyncFunc) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		n := largestFib(spec.Tasks)
		spec.Tasks = fibonacci[n+1]
		ts := newTaskSet(spec, 0)

		// The futures are numbered depth first, for the audit. The one for n and
		// those below it take fibonacci[n+1] numbers, and next is the first free.
		var fib func(n, next int) (int, error)
		start := func(n, i int) future {
			return async(x.pool, func() (int, error) { ts.run(i); return fib(n, i+1) })
		}
		fib = func(n, next int) (int, error) {
			if n < 2 {
				return n, nil
			}
			f := start(n-1, next)
			b, errB := fib(n-2, next+fibonacci[n])
			a, errA := f.Wait()
			return a + b, cmp.Or(errA, errB)
		}
		return ts.measure(func() error {
			got, err := start(n, 0).Wait()
			return cmp.Or(err, expect(got, fibonacci[n]))
		})
	}
}

// fibonacci holds the numbers that fit 32 bits, found without recursion.
var fibonacci = func() (f [47]int) {
	f[1] = 1
	for n := 2; n < len(f); n++ {
		f[n] = f[n-1] + f[n-2]
	}
	return f
}()

// largestFib returns the largest n whose recursion has at most that many leaves.
// It has fibonacci[n+1] of them, and one fork fewer.
func largestFib(leaves int) (n int) {
	for fibonacci[n+2] <= leaves {
		n++
	}
	return n
}

func expect(got, want int) error {
	if got != want {
		return fmt.Errorf("a result was %d, and should be %d", got, want)
	}
	return nil
}
