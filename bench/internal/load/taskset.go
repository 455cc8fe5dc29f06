package load

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
)

// A taskSet makes a trial's tasks, and checks that they ran.
type taskSet struct {
	size    int
	steps   int // of work in each task
	counter counter
	add     func()         // the counter's adder
	runs    []atomic.Int32 // how often each task ran; nil outside an audit
}

func newTaskSet(spec trial.Spec, work time.Duration) *taskSet {
	ts := &taskSet{size: spec.Tasks, counter: newCounter()}
	ts.add = ts.counter.adder()
	if work > 0 {
		ts.steps = stepsIn(work)
	}
	if spec.Audit {
		ts.runs = make([]atomic.Int32, spec.Tasks)
	}
	return ts
}

func (ts *taskSet) auditing() bool { return ts.runs != nil }

// task returns task i. Outside an audit the tasks do not differ, so one can be reused.
func (ts *taskSet) task(i int) func() {
	add, steps := ts.counter.adder(), ts.steps
	switch {
	case ts.auditing():
		return func() { ts.runs[i].Add(1); add() }
	case steps > 0:
		return func() { compute(steps); add() }
	default:
		return add
	}
}

// run does task i, for a workload that makes its own closures.
func (ts *taskSet) run(i int) {
	if ts.auditing() {
		ts.runs[i].Add(1)
	}
	if ts.steps > 0 {
		compute(ts.steps)
	}
	ts.add()
}

// measure times f, which must run all the tasks and wait for them, and then checks
// that they ran.
func (ts *taskSet) measure(f func() error) (trial.Sample, error) {
	var err error
	s := trial.Measure(ts.size, func() { err = f() })
	return s, errors.Join(err, ts.check())
}

// truncate leaves the first n tasks, for a trial that had no time to submit the rest.
func (ts *taskSet) truncate(n int) {
	ts.size = n
	if ts.auditing() {
		ts.runs = ts.runs[:n]
	}
}

// check fails unless every task ran. Call it only after waiting for them all.
func (ts *taskSet) check() error {
	if n := ts.counter.sum(); n != ts.size {
		return fmt.Errorf("%d tasks ran, of %d submitted", n, ts.size)
	}
	for i := range ts.runs {
		if n := ts.runs[i].Load(); n != 1 {
			return fmt.Errorf("task %d ran %d times", i, n)
		}
	}
	return nil
}

// A table holds a value for each task, such as a function that submits it. Outside
// an audit it has one value and a mask of zero, so that every index gives that value
// and reading the table costs no cache misses.
type table[T any] struct {
	values []T
	mask   int
}

func newTable[T any](ts *taskSet, from func(task func()) T) table[T] {
	if !ts.auditing() {
		return table[T]{[]T{from(ts.task(0))}, 0}
	}
	t := table[T]{make([]T, ts.size), math.MaxInt}
	for i := range t.values {
		t.values[i] = from(ts.task(i))
	}
	return t
}

func (t table[T]) at(i int) T { return t.values[i&t.mask] }
