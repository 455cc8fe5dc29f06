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
	opts := []pool.TaskOption{pool.Priority(a.random.IntN(trialLevels))}
	if a.random.IntN(4) == 0 {
		opts = append(opts, pool.NoWait())
	}
	var tasks []*record
	var futures []*pool.Future[int]
	for range 1 + a.random.IntN(3) {
		task, f := a.startOne(ctx, opts)
		tasks, futures = append(tasks, task), append(futures, f)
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

func (a actor) startOne(ctx context.Context, opts []pool.TaskOption) (*record, *pool.Future[int]) {
	key, delay := &a.keys[startKey], time.Duration(pick(a.random, 0, 0, 1, 50_000))
	keyed := a.random.IntN(2) == 0 && key.TryLock()
	if keyed {
		defer key.Unlock()
		opts, a.depth = append(opts[:len(opts):len(opts)], pool.Key(strconv.Itoa(startKey))), 0
	}
	due := time.Now().Add(delay)
	task := a.newAwaitedTask(func(actor) {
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
	return task, start(ctx, a.p, run, append(opts[:len(opts):len(opts)], pool.Delay(delay))...)
}
