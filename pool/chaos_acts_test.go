package pool_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"strconv"
	"time"

	"github.com/leeway/leeway/pool"
)

// act makes one random call that queues tasks.
func (a actor) act() {
	plain := func(submit func(*record) error) {
		task := a.newTask(nil)
		a.submit(func() error { return submit(task) }, task)
	}
	kinds := 7
	if a.self == nil || a.tasksWait {
		kinds = 12
	}
	switch a.random.IntN(kinds) {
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
	case 7:
		a.leaveSeat()
		a.ok(a.p.Blocking(func() { runtime.Gosched(); a.act() }))
	case 8:
		a.future()
	case 9, 10:
		a.group()
	case 11:
		if a.recurses {
			a.recurse()
		} else {
			a.forEach()
		}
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
	for range 1 + a.random.IntN(2) {
		key.issued++
		turn := key.issued
		task := a.newTask(nil)
		task.keyed = true
		a.submit(func() error {
			return a.p.SubmitKeyed(strconv.Itoa(n), func() {
				if key.running.Swap(true) || turn <= key.last {
					a.Errorf("a key's task %d ran after its task %d, or beside it", turn, key.last)
				}
				defer key.running.Store(false)
				key.last = turn
				task.run()
			})
		}, task)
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
	for range pick(a.random, 0, 0, 1, 8) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(a.random.IntN(30_000)))
		err := wait(ctx)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			a.expect(err)
			return err
		}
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

// forEach has one item, since how many tasks more would make is not promised.
func (a actor) forEach() {
	a.leaveSeat()
	task := a.newAwaitedTask(nil)
	a.forks.task() // its first call may start, and find a deadline before the item
	err := pool.ForEach(context.Background(), a.p, []*record{task}, func(_ context.Context, task *record) error {
		task.run()
		return nil
	})
	if a.expect(err); task.startedAt.Load() != 0 {
		a.forks.Add(-1)
	}
	a.finishedBefore("ForEach", task, err)
}

// recurse counts to a number, with leaves that may act or fail.
func (a actor) recurse() {
	a.leaveSeat()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var (
		root       *intFork
		counted    int
		unfinished tally
	)
	n, seed, leaves := pick(a.random, 2, 5, 12), a.random.Uint64(), new(tally)
	count := countLeaves(func(f *intFork) {
		leaf := actor{a.trial, rand.New(rand.NewPCG(seed, uint64(leaves.Add(1)))), a.depth - 2, new(record)}
		switch choice := leaf.random.IntN(60); {
		case choice == 0:
			f.Fail(errBoom)
		case choice == 1:
			cancel()
		case choice < 12 && a.tasksWait && leaf.depth >= 0:
			leaf.act()
		default:
			runtime.Gosched()
		}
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

// A trialGroup is a group, and the counts that its limits are checked by.
type trialGroup struct {
	*pool.Group
	limit    int
	inSlots  gauge // running tasks, except while a task that they add may use their slot
	seated   gauge
	finished tally
}

// group may be called by a group's task, which nests them.
func (a actor) group() {
	a.leaveSeat()
	parent, cancel := context.WithCancel(context.Background())
	defer cancel()
	g := &trialGroup{limit: pick(a.random, -1, -1, 1, 2, 3)}
	g.Group, _ = a.p.Group(parent)
	g.SetLimit(g.limit)
	a.share(func(a actor) {
		if a.random.IntN(2) == 0 {
			a.add(g, cancel)
		}
		_ = a.await(g.WaitContext)
		a.checkGroup(g)
	})

	var tasks []*record
	mostUnfinished := 0
	for range a.random.IntN(7) {
		if task := a.add(g, cancel); task != nil {
			tasks = append(tasks, task)
			mostUnfinished = max(mostUnfinished, len(tasks)-int(g.finished.Load()))
		}
		if a.random.IntN(40) == 0 {
			go cancel()
		}
	}
	err := a.await(g.WaitContext)
	for _, task := range tasks {
		a.finishedBefore("a group", task, err)
	}
	if err == nil && g.limit > 0 && mostUnfinished > g.limit { // after an error, Go may have refused them
		a.Errorf("Go returned with %d tasks unfinished, under a limit of %d", mostUnfinished, g.limit)
	}
	a.checkGroup(g)
}

// add offers the group a task, which may add another, fail or cancel the parent. It
// returns nil if TryGo turned the task down.
func (a actor) add(g *trialGroup, cancel func()) *record {
	a.leaveSeat()
	task := a.newAwaitedTask(func(a actor) {
		if a.random.IntN(40) == 0 {
			cancel()
		}
		if a.tasksWait && a.depth >= 0 && a.random.IntN(4) == 0 {
			g.inSlots.add(-1)
			defer g.inSlots.add(1)
			a.add(g, cancel)
		}
	})
	task.seats = []*gauge{&g.seated}
	var result error
	if a.random.IntN(20) == 0 {
		result = errBoom
	}
	fn := func() error {
		defer g.finished.task()
		g.inSlots.during(task.run)
		return result
	}
	if a.random.IntN(5) != 0 {
		g.Go(fn)
	} else if !g.TryGo(fn) {
		if task.refused.Store(true); g.limit > 0 {
			a.uncounted.task()
		}
		return nil
	}
	return task
}
