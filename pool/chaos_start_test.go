package pool_test

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/leeway/leeway/pool"
)

// startKey is the key that Start shares with SubmitKeyed. Its tasks do not act, since one
// might come to wait for a later one.
const startKey = 2

// start uses a random mix of options, and perhaps cancels its task.
func (a actor) start() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	opts := a.taskOptions()
	var tasks []*record
	var futures []*pool.Future[int]
	for range 1 + a.random.IntN(3) {
		a.withOptions(opts, func(task *record, fn func(context.Context) error, opts []pool.TaskOption) {
			future := pool.Start(ctx, a.p, func(ctx context.Context) (int, error) { return 0, fn(ctx) }, opts...)
			tasks, futures = append(tasks, task), append(futures, future)
		})
	}
	switch a.random.IntN(6) {
	case 0:
		cancel()
	case 1:
		go cancel()
	}
	for i, f := range slices.Backward(futures) {
		await := func(a actor) { a.finishedBefore("Start's future", tasks[i], a.await(waitFor(f))) }
		a.share(await)
		await(a)
	}
}

// do is start for Do.
func (a actor) do() {
	a.leaveSeat()
	ctx := context.Background()
	if a.random.IntN(4) == 0 {
		ctx = soon()
	}
	a.withOptions(a.taskOptions(), func(task *record, fn func(context.Context) error, opts []pool.TaskOption) {
		task.mustReturn, task.sharesValue = true, a.self != nil
		defer func() {
			if v := recover(); v != nil {
				equal[any](a, "the panic of Do", v, errBoom)
			}
		}()
		err := a.p.Do(ctx, fn, opts...)
		if a.expect(err); err != nil && task.startedAt.Load() != 0 {
			a.Errorf("Do ran its function and returned %v", err)
		}
		a.finishedBefore("Do", task, err)
	})
}

func (a actor) taskOptions() []pool.TaskOption {
	opts := []pool.TaskOption{pool.Priority(a.random.IntN(trialLevels))}
	if a.random.IntN(4) == 0 {
		opts = append(opts, pool.NoWait())
	}
	return opts
}

// withOptions has offer submit a new task, to whose options it perhaps adds a key, a delay, a
// tenant and retries.
func (a actor) withOptions(opts []pool.TaskOption, offer func(task *record, fn func(context.Context) error, opts []pool.TaskOption)) {
	key, delay := &a.keys[startKey], time.Duration(pick(a.random, 0, 0, 1, 50_000))
	keyed := a.random.IntN(2) == 0 && key.TryLock()
	if keyed {
		defer key.Unlock()
		opts, a.depth = append(opts[:len(opts):len(opts)], pool.Key(strconv.Itoa(startKey))), 0
	}
	due := time.Now().Add(delay)
	var tenant *gauge
	if i := a.random.IntN(2 * len(a.tenants)); i < len(a.tenants) {
		opts, tenant = append(slices.Clip(opts), pool.Tenant(strconv.Itoa(i))), &a.tenants[i]
	}
	task := a.newAwaitedTask(func(inner actor) {
		if tenant != nil {
			inner.self.seats = append(inner.self.seats, tenant)
			tenant.add(1)
		}
		if time.Now().Before(due) {
			a.Error("a delayed task started early")
		}
	})
	run := task.run
	if keyed && delay == 0 {
		run = a.inTurn(key, run)
	} else if keyed {
		run = a.alone(key, run)
	}
	// Only the last attempt counts as the task.
	failures, wait := pick(a.random, 0, 0, 0, 1, 3), time.Duration(pick(a.random, 0, 20_000))
	if failures > 0 {
		opts = append(slices.Clip(opts), retryAfter(wait))
	}
	attempt := fails(failures, a.yield)
	offer(task, func(ctx context.Context) error {
		err := attempt(ctx)
		if err == nil {
			run()
		}
		return err
	}, append(slices.Clip(opts), pool.Delay(delay)))
}
