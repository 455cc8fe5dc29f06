package cell

import (
	"context"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/cores/virtual"
	"github.com/leeway/leeway/pool"
)

// A Load is a stream of tasks.
type Load struct {
	Name, Title string
	HasRounds   bool // it is timed from an idle machine, rather than in a steady state

	start    func(*trial)
	work     time.Duration // of a task
	capacity int
	keyed    bool
}

const taskWork = 2 * time.Microsecond

// Loads lists them all.
var Loads = []Load{
	{Name: "flood", Title: "a quarter of the cores submit tasks of 2 µs", start: plain(1), work: taskWork},
	{Name: "paced", Title: "the same at 40% load", start: plain(0.4), work: taskWork},
	{Name: "bounded", Title: "a flood at a capacity of 1,024", start: plain(1), work: taskWork, capacity: 1024},
	{Name: "group", Title: "a flood through one group", start: oneGroup, work: taskWork},
	{Name: "groups", Title: "four callers a core make groups of 8", start: smallGroups, work: taskWork},
	{Name: "keys", Title: "a flood over 10,000 keys; a channel for each worker", start: keys, work: taskWork, keyed: true},
	{Name: "tree", Title: "each task of 200 ns submits two", start: tree, work: 200 * time.Nanosecond},
	{Name: "for", Title: "a loop with 1 ms of work for each core", start: loop, work: taskWork, HasRounds: true},
	{Name: "burst", Title: "until each idle worker has started a task", start: burst, HasRounds: true},
}

// FindLoad returns the load of that name.
func FindLoad(name string) (Load, bool) {
	if i := slices.IndexFunc(Loads, func(l Load) bool { return l.Name == name }); i >= 0 {
		return Loads[i], true
	}
	return Load{}, false
}

func plain(share float64) func(*trial) {
	return func(t *trial) {
		t.offer(share, func(_ uint64, c virtual.Closure) { t.submit(func() { t.runTask(c, t.work) }) })
	}
}

// newGroup returns the Go and Wait of a pool's group, or of a WaitGroup beside a channel.
func (t *trial) newGroup() (add func(virtual.Closure), wait func()) {
	if t.pool == nil {
		wg := t.newWaitGroup()
		return func(c virtual.Closure) {
			wg.Add(1)
			t.submit(func() {
				t.runTask(c, t.work)
				wg.Add(-1)
			})
		}, wg.Wait
	}
	g, _ := t.pool.Group(context.Background())
	t.allocate(200 * time.Nanosecond)
	return func(c virtual.Closure) {
		g.Go(func() error {
			t.runTask(c, t.work)
			return nil
		})
	}, func() { must(g.Wait()) }
}

func oneGroup(t *trial) {
	add, _ := t.newGroup()
	t.offer(1, func(_ uint64, c virtual.Closure) { add(c) })
}

func smallGroups(t *trial) {
	t.holdWorkers(t.cores - 1)
	for range 4 * t.cores {
		t.spawn(func() {
			for {
				add, wait := t.newGroup()
				for range 8 {
					add(t.newClosure())
				}
				wait()
			}
		})
	}
	t.begin()
}

func keys(t *trial) {
	names := make([]string, 10_000)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	t.offer(1, func(random uint64, c virtual.Closure) {
		key, task := int(random%uint64(len(names))), func() { t.runTask(c, t.work) }
		if t.pool == nil {
			t.channels[key%t.cores].Send(task)
		} else {
			must(t.pool.SubmitKeyed(names[key], task))
		}
	})
}

func tree(t *trial) {
	var submit func(depth int)
	submit = func(depth int) {
		c := t.newClosure()
		t.submit(func() {
			if t.runTask(c, t.work); depth > 0 {
				submit(depth - 1)
				submit(depth - 1)
			}
		})
	}
	t.holdWorkers(t.cores - 1)
	for range 8 * t.cores {
		submit(24)
	}
	t.begin()
}

// loop counts each index as a task. A channel gets eight equal pieces for each core.
func loop(t *trial) {
	const piecesPerCore = 8
	indexes := t.cores * int(time.Millisecond/t.work)
	t.rounds(indexes, func() time.Duration {
		began := t.now()
		if t.pool != nil {
			must(pool.For(context.Background(), t.pool, indexes, func(_ context.Context, lo, hi int) error {
				t.compute(t.work * time.Duration(hi-lo))
				return nil
			}))
			return t.now() - began
		}
		t.runAll(piecesPerCore*t.cores, func() { t.compute(time.Millisecond / piecesPerCore) })
		return t.now() - began
	})
}

func burst(t *trial) {
	t.rounds(t.cores, func() (last time.Duration) {
		var started atomic.Int32
		began := t.now()
		t.runAll(t.cores, func() {
			if int(started.Add(1)) == t.cores {
				last = t.now() - began
			}
			for int(started.Load()) < t.cores {
				t.compute(5 * time.Microsecond)
			}
		})
		return last
	})
}

func (t *trial) runAll(n int, task func()) {
	wg := t.newWaitGroup()
	wg.Add(n)
	for range n {
		t.submit(func() {
			task()
			wg.Add(-1)
		})
	}
	wg.Wait()
}
