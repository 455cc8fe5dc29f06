// Package cell runs one load on one design, on a simulated machine or on the real one.
package cell

import (
	"fmt"
	"time"

	"github.com/leeway/leeway/bench/cores/virtual"
)

// A Spec asks for one run.
type Spec struct {
	Load   string
	Design Design
	Cores  int
	K      int // of FIFO and LIFO
	Seed   uint64
	// Real runs on this machine. Otherwise the library must have been built from package
	// rewrite's overlay.
	Real bool
}

// A Result is what a run has measured.
type Result struct {
	TasksPerSecond float64
	// Round is how long one round took, in a load that has rounds.
	Round time.Duration
	// RelaxedAfter is how long the load had run when the ready-queue was first seen to have several
	// lanes. It is zero if it never was.
	RelaxedAfter time.Duration
	Profile      virtual.Profile
}

// Run runs s. A process may call it once.
func Run(s Spec) (Result, error) {
	load, ok := FindLoad(s.Load)
	if !ok {
		return Result{}, fmt.Errorf("there is no load %q", s.Load)
	}
	var m machine = new(simulated)
	if s.Real {
		m = new(host)
	}
	return m.run(s, func() error {
		t := &trial{machine: m, cores: s.Cores, work: load.work, real: s.Real}
		if err := t.build(s, load); err != nil {
			return err
		}
		load.start(t)
		return nil
	})
}

// A machine is what a load needs of the Go runtime, and the means to measure it.
type machine interface {
	// run calls start, and returns once that has failed, or the result is known.
	run(s Spec, start func() error) (Result, error)

	spawn(func())
	newChannel(size int) channel
	newWaitGroup() waitGroup
	compute(time.Duration)
	// allocate stands for an allocation that takes d, which only a real machine makes by itself.
	allocate(d time.Duration)
	newClosure() virtual.Closure
	now() time.Duration
	awaitIdle()

	// runTask is the body of a task: it reads its closure, computes, and counts itself.
	runTask(virtual.Closure, time.Duration)
	// measure starts to count tasks, after a warm-up. It calls relaxed, which may be nil, now and then.
	measure(relaxed func() bool)
	// finish is the last call of a load that measures for itself.
	finish(Result)
}

type channel interface {
	Send(func())
	Receive() func()
}

type waitGroup interface {
	Add(int)
	Wait()
}
