package pool_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/leeway/leeway/pool"
)

// act makes one random call that queues tasks.
func (a actor) act() {
	switch waits := a.random.IntN(2) == 0 || a.nests && a.random.IntN(4) != 0; {
	case !waits || a.self != nil && !a.tasksWait:
		a.queue()
	case a.locks && a.self != nil && a.random.IntN(4) == 0:
		a.underLock()
	default:
		a.wait()
	}
}

// queue makes one random call that waits for nothing but room.
func (a actor) queue() {
	plain := func(submit func(*record) error) {
		task := a.newTask(nil)
		a.submit(func() error { return submit(task) }, task)
	}
	switch a.random.IntN(7) {
	case 0:
		plain(func(task *record) error { return a.p.Submit(task.run) })
	case 1:
		plain(func(task *record) error { task.needsRoom = true; return a.p.TrySubmit(task.run) })
	case 2:
		plain(func(task *record) error { return a.p.SubmitContext(soon(), task.run) })
	case 3, 4:
		plain(func(task *record) error {
			task.level = a.random.IntN(trialLevels)
			return a.p.SubmitPriority(task.level, task.run)
		})
	case 5:
		a.batch()
	case 6:
		a.keyed()
	}
}

// wait makes one random call that waits.
func (a actor) wait() {
	defer a.takeSeat()
	if len(a.enclosing) > 0 && a.random.IntN(3) == 0 {
		a.add(pick(a.random, a.enclosing...))
		return
	}
	switch a.random.IntN(12) {
	case 0:
		a.leaveSeat()
		a.unseated = true
		a.ok(a.p.Blocking(func() {
			if a.yield(); !a.locks {
				a.act()
			}
		}))
	case 1:
		a.future()
	case 2, 3, 4:
		a.group()
	case 5:
		a.loop()
	case 6:
		if a.recurses {
			a.recurse()
		} else {
			a.loop()
		}
	case 7, 8:
		a.start()
	case 9:
		a.stream()
	case 10, 11:
		a.do()
	}
}

func (a actor) batch() {
	var (
		tasks []*record
		batch []func()
	)
	for range a.random.IntN(7) {
		task := a.newTask(nil)
		tasks, batch = append(tasks, task), append(batch, task.run)
	}
	a.submit(func() error { return a.p.SubmitBatch(batch) }, tasks...)
}

func (a actor) keyed() {
	n := a.random.IntN(len(a.keys))
	key := &a.keys[n]
	if !key.TryLock() { // its holder may be waiting for this worker to make room
		return
	}
	defer key.Unlock()
	if n == startKey {
		a.depth = 0
	}
	for range 1 + a.random.IntN(2) {
		task := a.newTask(nil)
		task.keyed, task.awaited = true, n == startKey && a.tasksWait
		a.submit(func() error { return a.p.SubmitKeyed(strconv.Itoa(n), a.inTurn(key, task.run)) }, task)
	}
}

// inTurn makes run the next task of a key whose lock the caller holds.
func (t *trial) inTurn(key *trialKey, run func()) func() {
	key.issued++
	turn := key.issued
	return t.alone(key, func() {
		if turn <= key.last {
			t.Errorf("a key's task %d ran after its task %d", turn, key.last)
		}
		key.last = turn
		run()
	})
}

func (t *trial) alone(key *trialKey, run func()) func() {
	return func() {
		if key.running.Swap(true) {
			t.Error("two tasks of one key ran at once")
		}
		defer key.running.Store(false)
		run()
	}
}

func (a actor) newAwaitedTask(first func(actor)) *record {
	task := a.newTask(first)
	task.awaited = true
	return task
}

// await perhaps polls a few times, and then waits to the end.
func (a actor) await(wait waitFunc) error {
	a.leaveSeat()
	defer a.takeSeat()
	for range pick(a.random, 0, 0, 1, 8) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(a.random.IntN(30_000)))
		err := wait(ctx)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			a.expect(err)
			return err
		}
		a.takeSeat()
		a.leaveSeat()
	}
	err := wait.forever()
	a.expect(err)
	return err
}

// share perhaps has a few other tasks call f.
func (a actor) share(f func(actor)) {
	if !a.tasksWait || a.depth < 0 {
		return
	}
	for range pick(a.random, 0, 0, 0, 1, 3) {
		task := a.newTask(f)
		task.level = 0
		a.submit(func() error { return a.p.SubmitPriority(0, task.run) }, task)
	}
}

func (a actor) future() {
	task, want := a.newAwaitedTask(nil), a.random.Int()
	f := pool.Async(a.p, returns(want, task.run))
	await := func(a actor) {
		err := a.await(func(ctx context.Context) error {
			got, err := f.WaitContext(ctx)
			if err == nil {
				equal(a, "a future's value", got, want)
			}
			return err
		})
		a.finishedBefore("a future", task, err)
	}
	if a.share(await); a.random.IntN(6) != 0 {
		await(a)
		return
	}
	a.leaveSeat()
	a.expect(errOf(f.WaitContext(soon())))
}

// underLock makes a call while other tasks block as many workers as they can get.
func (a actor) underLock() {
	var mu sync.Mutex
	mu.Lock()
	defer mu.Unlock()
	rivals := a
	rivals.depth = 0
	for range 2 * a.workers {
		task := rivals.newTask(func(actor) { mu.Lock(); defer mu.Unlock() })
		task.level = 0
		a.submit(func() error { return a.p.SubmitPriority(0, task.run) }, task)
	}
	a.wait()
}

// loop has a task for its first item. It has others only if the counts may be inexact, since how many
// tasks they make is not promised.
func (a actor) loop() {
	a.leaveSeat()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	task, seed, calls := a.newAwaitedTask(nil), a.random.Uint64(), make([]int, 1)
	if a.recurses {
		calls = make([]int, pick(a.random, 2, 5, 12))
	}
	a.forks.Add(int64(len(calls))) // a participant may start, and find a deadline before its item
	var unfinished counter
	err := loops[pick(a.random, "For", "ForEach", "Map")](ctx, a.p, len(calls), func(i int) {
		unfinished.Add(1)
		defer unfinished.Add(-1)
		if calls[i]++; i == 0 {
			task.run()
		} else {
			a.part(seed, uint64(i), new(record)).leaf(runtime.Goexit, cancel)
		}
	})
	if a.expect(err); task.startedAt.Load() != 0 {
		a.forks.Add(-1)
	}
	a.finishedBefore("a loop", task, err)
	if unfinished.Load() != 0 || slices.Max(calls) > 1 || err == nil && slices.Min(calls) == 0 {
		a.Errorf("a loop returned %v with %d items unfinished, after the calls %v", err, unfinished.Load(), calls)
	}
}

// leaf is a call in a loop or a recursion.
func (a actor) leaf(fail, cancel func()) {
	a.takeSeat()
	defer a.leaveSeat()
	switch choice := a.random.IntN(60); {
	case choice == 0:
		fail()
	case choice == 1:
		cancel()
	case (choice < 12 || a.nests && choice < 30) && a.tasksWait && a.depth >= 0:
		a.act()
	default:
		a.yield()
	}
}

// recurse counts to a number, with leaves that may act or fail.
func (a actor) recurse() {
	a.leaveSeat()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var (
		root       *intFork
		counted    int
		unfinished counter
	)
	n, seed, leaves := pick(a.random, 2, 5, 12), a.random.Uint64(), new(counter)
	count := countLeaves(func(f *intFork) {
		a.part(seed, uint64(leaves.Add(1)), new(record)).leaf(func() { f.Fail(errBoom) }, cancel)
	})
	task := a.newAwaitedTask(func(a actor) { a.leaveSeat(); counted = count(root, n) })
	a.forks.task()
	_, err := pool.Recurse(ctx, a.p, 0, func(f *intFork, part int) int {
		unfinished.Add(1)
		defer unfinished.Add(-1)
		if a.forks.Add(2); part > 0 {
			return count(f, part)
		}
		root = f
		task.run()
		return 0
	})
	a.expect(err)
	a.finishedBefore("Recurse", task, err)
	if unfinished.Load() != 0 || err == nil && (counted != n || leaves.Load() != int64(n)) {
		a.Errorf("Recurse returned %v with %d calls unfinished, and counted %d of %d", err, unfinished.Load(), counted, n)
	}
}
