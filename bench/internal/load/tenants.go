package load

import (
	"context"
	"fmt"
	"slices"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// tenantCost sets a task that has a tenant beside one that has a key.
func tenantCost(name string, workers, names int) trial.Workload {
	w := trial.Workload{
		Name: name, Title: fmt.Sprintf("Tenant beside Key, %d names in turn", names), Tasks: 32 * futuresAtOnce, Fixed: true,
		Method: fmt.Sprintf("One goroutine gives each empty task the next name, as its tenant or as its key. "+
			"It starts %d futures and waits for them, again and again, or else calls Do for one task at a time.", futuresAtOnce),
	}
	for _, call := range []struct {
		name string
		job  func(names int, option namedOption) job
	}{{"Start", startNamed}, {"Do", doNamed}} {
		tenant, key := call.name+" with Tenant", call.name+" with Key"
		w.Entries = slices.Concat(w.Entries,
			entries(call.job(names, pool.Tenant), leeway(tenant, workers)), entries(call.job(names, pool.Key), leeway(key, workers)))
		w.Comparisons = append(w.Comparisons, trial.Comparison{Label: tenant, Of: tenant, Against: []string{key}, Target: 1})
	}
	return w
}

type namedOption func(name string) pool.TaskOption

// inTurn returns a function that gives the option for each of n names, round and round. They are
// made beforehand, since an option that is called through a variable is allocated, and a user's is not.
func (option namedOption) inTurn(n int) (next func() pool.TaskOption) {
	options, i := make([]pool.TaskOption, n), 0
	for i := range options {
		options[i] = option(fmt.Sprint("user-", i))
	}
	return func() pool.TaskOption { i++; return options[i%n] }
}

func startNamed(names int, option namedOption) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		next := option.inTurn(names)
		return futureBatches(futuresAtOnce, func(p *pool.Pool, fn func() (int, error)) future {
			return pool.Start(context.Background(), p, func(context.Context) (int, error) { return fn() }, next())
		})(x, spec)
	}
}

func doNamed(names int, option namedOption) job {
	return callsInTurn(1, func(x executor) doFunc {
		next := option.inTurn(names)
		return func(ctx context.Context, fn func(context.Context) error) error { return x.pool.Do(ctx, fn, next()) }
	})
}
