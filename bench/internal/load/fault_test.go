package load

import (
	"context"
	"iter"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// A fault stands in for a pool that loses or repeats tasks. It runs the nth task that
// it sees times[n] times, and any other once.
type fault struct {
	times map[int64]int
	seen  atomic.Int64
}

func (f *fault) run(task func()) {
	times, faulty := f.times[f.seen.Add(1)]
	if !faulty {
		times = 1
	}
	for range times {
		task()
	}
}

// candidate is leeway with the fault in every way to submit. It has one worker,
// since with more a task could race with its repeat.
func (f *fault) candidate(canWait bool) candidate {
	return candidate{open: func() (executor, error) {
		sound, err := leeway("", 1).open()
		x := sound
		x.bind = func(task func()) func() {
			submit := sound.bind(task)
			return func() { f.run(submit) }
		}
		x.submit = func(task func()) { f.run(sound.bind(task)) }
		x.submitKeyed = func(key string, task func()) { f.run(func() { sound.submitKeyed(key, task) }) }
		if !canWait {
			x.wait, x.waitsAnyTime = nil, false
		}
		return x, err
	}}
}

func (f *fault) async(_ *pool.Pool, fn func() (int, error)) future {
	return goAsync(nil, func() (v int, err error) {
		f.run(func() { v, err = fn() })
		return v, err
	})
}

func (f *fault) group(ctx context.Context, _ *pool.Pool) (limitable, context.Context) {
	g, ctx := newErrGroup(ctx, nil)
	return faultyGroup{g, f}, ctx
}

func (f *fault) visit(_ *pool.Pool, ts *taskSet, items []int) error {
	for _, i := range items {
		f.run(func() { ts.run(i) })
	}
	return nil
}

func (f *fault) hash(_ *pool.Pool, items, sums []uint32) error {
	for _, i := range items {
		f.run(func() { sums[i] += scramble(i) })
	}
	return nil
}

func (f *fault) stream(_ *pool.Pool, items iter.Seq[int], fn func(int) (int, error)) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for i := range items {
			f.run(func() { yield(fn(i)) })
		}
	}
}

type faultyGroup struct {
	limitable
	fault *fault
}

func (g faultyGroup) Go(fn func() error) { g.fault.run(func() { g.limitable.Go(fn) }) }

func TestAPoolThatLosesOrRepeatsATaskFails(t *testing.T) {
	for times := range 3 {
		for _, audit := range []bool{false, true} {
			f := &fault{times: map[int64]int{40: times}}
			c := f.candidate(true)
			for name, es := range map[string][]trial.Entry{
				"flood":       entries(flood(1, 0), c),
				"many":        entries(flood(8, time.Nanosecond), c),
				"tree":        entries(tree, c),
				"round trips": entries(roundTrips(false), c),
				"paced":       entries(paced(0, 0), c),
				"backlog":     entries(fillThenDrain(1), c),
				"closures":    entries(closures(4, 0), c),
				"requests":    entries(requests{handlers: 3, tasks: 8, limit: 2, cancellable: true}.job(f.group), c),
				"futures":     entries(futureBatches(futuresAtOnce, f.async), c),
				"fib":         entries(futureTree(f.async), c),
				"stream":      entries(streaming(f.stream), c),
				"keys":        entries(keyed(10), c),
				"lifetimes":   lifetimes(16, 0, c),
				"hashes":      entries(hashing(f.hash), c),
				"loops":       entries(looping(0, f.visit), c),
			} {
				f.seen.Store(0)
				if _, err := es[0].Run(trial.Spec{Tasks: 127, Audit: audit}); (err == nil) != (times == 1) {
					t.Errorf("%s, audit %v, with a task run %d times: error = %v", name, audit, times, err)
				}
			}
		}
	}
}

func TestTheAuditSeesALossHiddenByARepeat(t *testing.T) {
	f := &fault{times: map[int64]int{5: 0, 9: 2}}
	_, err := f.candidate(true).run(flood(1, 0), trial.Spec{Tasks: 100, Audit: true})
	if err == nil || !strings.Contains(err.Error(), "task 4 ran 0 times") {
		t.Errorf("error = %v", err)
	}
}

func TestALossUnderAWaitGroupTimesOut(t *testing.T) {
	f := &fault{times: map[int64]int{5: 0}}
	e := entries(flood(1, 0), f.candidate(false))[0]
	_, err := trial.Runner{Timeout: 50 * time.Millisecond}.Try(trial.Workload{}, e, trial.Spec{Tasks: 100})
	if err == nil || !strings.Contains(err.Error(), "had not all run") {
		t.Errorf("error = %v", err)
	}
}

func TestAFutureWithTheWrongValueFails(t *testing.T) {
	offByOne := func(_ *pool.Pool, fn func() (int, error)) future {
		return goAsync(nil, func() (int, error) { v, err := fn(); return v + 1, err })
	}
	for _, j := range []job{futureBatches(futuresAtOnce, offByOne), futureTree(offByOne)} {
		if _, err := j(executor{}, trial.Spec{Tasks: 100}); err == nil || !strings.Contains(err.Error(), "a result was") {
			t.Errorf("error = %v", err)
		}
	}
}

func TestTheAuditSeesAKeyOutOfOrder(t *testing.T) {
	backwards := executor{}
	rest := func() {}
	backwards.submitKeyed = func(_ string, task func()) {
		earlier := rest
		rest = func() { task(); earlier() }
	}
	backwards.wait = func() { rest() }
	if _, err := keyed(10)(backwards, trial.Spec{Tasks: 100, Audit: true}); err == nil || !strings.Contains(err.Error(), "key's order") {
		t.Errorf("error = %v", err)
	}
}
