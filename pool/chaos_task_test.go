package pool_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
)

// An actor makes random calls, from outside the pool or from one task.
type actor struct {
	*trial
	random *rand.Rand
	depth  int     // how many more generations of tasks may act
	self   *record // nil outside the pool
	// enclosing are the groups with a task that is likely to be waiting for the actor.
	enclosing []*trialGroup
	unseated  bool // it is inside Blocking, or is a source
}

// part returns an actor for an item, a leaf or a source, which is no task of its own.
func (a actor) part(seed, n uint64, self *record) actor {
	return actor{a.trial, rand.New(rand.NewPCG(seed, n)), a.depth - 2, self, a.enclosing, self == nil}
}

// A record follows one task. Its times are by the trial's clock.
type record struct {
	run     func()
	level   int
	keyed   bool // it is queued when its key is free, at a time that nobody sees
	awaited bool // it belongs to a group or future, or shares its key with one, so a waiter may run it early

	// These are for a task of Do, which shares its caller's goroutine and perhaps its value.
	mustReturn, sharesValue bool

	// These are for the tasks that belong to no group or future.
	calledAt, acceptedAt int64
	index                int  // in its batch
	needsRoom            bool // the capacity applied to it

	startedAt atomic.Int64
	refused   atomic.Bool
	seats     []*gauge // that count it until it first waits
	done      bool     // unguarded: read only after a wait that covers the task
}

// leaveSeat must come before any call in which a task may lend its seat.
func (a actor) leaveSeat() {
	if a.self != nil {
		for _, g := range a.self.seats {
			g.add(-1)
		}
		a.self.seats = nil
	}
}

// takeSeat may follow any such call.
func (a actor) takeSeat() {
	if a.hard && a.self != nil && !a.unseated && !slices.Contains(a.self.seats, &a.own) {
		a.self.seats = append(a.self.seats, &a.own)
		a.own.add(1)
		a.yield()
	}
}

// newTask returns a task that calls first, perhaps acts itself, and perhaps ends
// badly. The caller must offer it to the pool.
func (a actor) newTask(first func(actor)) *record {
	a.offered.task()
	task, seed := &record{level: trialLevels - 1}, a.random.Uint64()
	task.run = func() {
		if task.startedAt.Swap(a.now()) != 0 || task.refused.Load() {
			a.Error("a task ran twice, or after it was refused")
		}
		a.started.task()
		defer a.finished.task()
		defer func() { task.done = true }()

		// A waiter that is over the limit can pass its seat to a task that it awaits.
		if !task.awaited || !a.tasksWait {
			task.seats = append(task.seats, &a.seated)
		}
		for _, g := range task.seats {
			g.add(1)
		}
		inner := actor{a.trial, rand.New(rand.NewPCG(seed, 0)), a.depth - 1, task, nil, false}
		if task.awaited && !task.keyed && a.depth > 0 {
			inner.enclosing = a.enclosing
		}
		defer inner.leaveSeat()
		inner.takeSeat()
		if inner.random.IntN(4) == 0 && !task.sharesValue {
			defer a.useLocal(inner.random.IntN(4) == 0)()
		}
		if first != nil {
			first(inner)
		}
		if inner.depth >= 0 && (inner.random.IntN(3) == 0 || a.nests && inner.random.IntN(2) == 0) {
			inner.act()
		}
		switch inner.random.IntN(60) {
		case 0:
			a.panics.task()
			explode()
		case 1:
			if !task.mustReturn {
				runtime.Goexit()
			}
		case 2, 3, 4, 5, 6, 7, 8, 9:
			a.yield()
		}
	}
	return task
}

// useLocal has the calling task use its value until it calls done.
func (t *trial) useLocal(discards bool) (done func()) {
	c, err := t.local.Get()
	if err != nil {
		if !t.localClosed.Load() {
			t.Error(err)
		}
		return nothing
	}
	if c.inUse.Swap(true) || c.closed.Load() {
		t.Error("a task got a value that is in use, or closed")
	}
	return func() {
		if again, err := t.local.Get(); err == nil && again != c {
			t.Error("a task's value changed")
		}
		if c.inUse.Store(false); discards {
			t.ok(t.local.Discard())
			equal(t, "a discarded value is closed", c.closed.Load(), true)
		}
	}
}

// submit makes a call that queues tasks which nobody awaits, and reports whether
// they were accepted.
func (a actor) submit(call func() error, tasks ...*record) bool {
	calledAt := a.now()
	err := call()
	acceptedAt := a.now()
	a.expect(err)
	a.mu.Lock()
	defer a.mu.Unlock()
	for i, task := range tasks {
		if err == nil {
			task.calledAt, task.acceptedAt, task.index = calledAt, acceptedAt, i
			task.needsRoom = task.needsRoom || a.self == nil && (!a.hard || !a.unseated) // a source may go over
			a.submitted = append(a.submitted, task)
		} else if task.refused.Store(true); task.startedAt.Load() != 0 {
			a.Errorf("a task ran and was refused with %v", err)
		}
	}
	return err == nil
}

// finishedBefore checks a task that a wait has covered.
func (t *trial) finishedBefore(wait string, task *record, err error) {
	if started := task.startedAt.Load() != 0; started != task.done || err == nil && !started {
		t.Errorf("%s returned %v with a task that had not finished", wait, err)
	}
	task.refused.Store(true) // if it has not started, it never may
}
