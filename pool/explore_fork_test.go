//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"testing"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/pool"
)

// A forkCase is a recursion that returns the set of its leaves, as bits.
type forkCase struct {
	workers, leaves int
	split           func(n int) int // how many of n leaves go to the first half; nil for All
	stuck           bool            // the first leaf waits until every other has run
	failure         string          // "fail", by some leaf; "cancel" or "shutdown", from outside
}

func allButOne(n int) int { return n - 1 }
func half(n int) int      { return n / 2 }

type forkRun struct {
	forkCase
	ran, running, unfinished int
	failing                  int
	failed                   bool // every fork has been told
}

type leafRange struct{ lo, n int }

func (l leafRange) bits() int { return (1<<l.n - 1) << l.lo }

func (r *forkRun) call(f *pool.Fork[leafRange, int], l leafRange) (bits int) {
	r.unfinished++
	defer func() { r.unfinished-- }()
	wasFailed := r.failed
	switch {
	case l.n == 1:
		r.leaf(f, l.lo)
		return l.bits()
	case r.split == nil:
		args, results := make([]leafRange, l.n), make([]int, l.n)
		for i := range args {
			args[i] = leafRange{l.lo + i, 1}
		}
		f.All(args, results)
		for i, result := range results {
			bits |= expectBits(result, args[i])
		}
	default:
		first := leafRange{l.lo, r.split(l.n)}
		second := leafRange{l.lo + first.n, l.n - first.n}
		a, b := f.Both(first, second)
		bits = expectBits(a, first) | expectBits(b, second)
	}
	if wasFailed {
		explore.Failf("a fork that began after the failure returned")
	}
	return bits
}

func expectBits(got int, of leafRange) int {
	if got != of.bits() {
		explore.Failf("the result for %+v was %b", of, got)
	}
	return got
}

func (r *forkRun) leaf(f *pool.Fork[leafRange, int], i int) {
	if r.ran&(1<<i) != 0 {
		explore.Failf("leaf %d ran twice", i)
	}
	r.ran |= 1 << i
	if r.running++; r.running > r.workers {
		explore.Failf("%d calls run on %d workers", r.running, r.workers)
	}
	defer func() { r.running-- }()
	if explore.Yield(); r.stuck && i == 0 {
		explore.Await(func() bool { return r.ran == 1<<r.leaves-1 })
	}
	if r.failure == "fail" && i == r.failing {
		defer func() { r.failed = true }()
		f.Fail(errBoom)
	}
}

func (c forkCase) program() {
	p, err := pool.New(pool.WithWorkers(c.workers), pool.WithK(0), pool.WithDepth(2), pool.WithIdleTimeout(-1),
		pool.WithTopology(&numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1}}}}))
	if err != nil {
		explore.Failf("New: %v", err)
	}
	r := &forkRun{forkCase: c}
	if c.failure == "fail" {
		r.failing = explore.Choose(c.leaves)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var shutdownErr error
	recurse := func() {
		var bits int
		bits, err = pool.Recurse(ctx, p, leafRange{0, c.leaves}, r.call)
		if r.unfinished > 0 {
			explore.Failf("Recurse returned before every call had")
		}
		if err == nil {
			expectBits(bits, leafRange{0, c.leaves})
		}
	}
	switch c.failure {
	case "cancel":
		explore.Race(recurse, func() { explore.Yield(); cancel() })
	case "shutdown":
		explore.Race(recurse, func() { shutdownErr = p.Shutdown(ended()); r.failed = true })
	default:
		recurse()
	}
	want := map[string]error{"fail": errBoom, "cancel": context.Canceled, "shutdown": pool.ErrClosed}[c.failure]
	if !errors.Is(err, want) && (err != nil || c.failure == "fail") {
		explore.Failf("Recurse returned %v", err)
	}
	if c.failure == "shutdown" && err != nil && r.ran != 0 && shutdownErr == nil {
		explore.Failf("Shutdown ended a recursion, and returned nil")
	}
	explore.Plainly(func() {
		_ = p.Close()
		if s := p.Stats(); s.Submitted != s.Completed+s.Dropped || s.Completed > uint64(c.leaves) {
			explore.Failf("the totals are %+v", s)
		}
	})
}

func exploreForks(t *testing.T, cases map[string]forkCase) {
	t.Helper()
	var list []explore.Case
	for name, c := range cases {
		search := explore.Seeded(1500)
		if c.leaves == 2 {
			search = explore.Exhaustive(1)
		}
		list = append(list, explore.Case{Name: name, Search: search, Program: c.program})
	}
	explore.Check(t, 0.03, list...)
}

// Six leaves in a chain make five pending halves, of which two are off the lock.

func TestExploreEachHalfRunsOnce(t *testing.T) {
	exploreForks(t, map[string]forkCase{
		"a chain":  {workers: 2, leaves: 6, split: allButOne},
		"one fork": {workers: 2, leaves: 2, split: half},
		"a tree":   {workers: 2, leaves: 6, split: half},
		"All":      {workers: 2, leaves: 6},
		"thieves":  {workers: 3, leaves: 4, split: half},
	})
}

func TestExploreEveryHalfOfAStuckCallIsStolen(t *testing.T) {
	exploreForks(t, map[string]forkCase{
		"a chain": {workers: 2, leaves: 6, split: allButOne, stuck: true},
		"All":     {workers: 2, leaves: 6, stuck: true},
	})
}

func TestExploreAFailureEndsEveryCall(t *testing.T) {
	exploreForks(t, map[string]forkCase{
		"Fail":     {workers: 2, leaves: 4, split: half, failure: "fail"},
		"deep":     {workers: 2, leaves: 7, split: allButOne, failure: "fail"},
		"context":  {workers: 2, leaves: 3, split: half, failure: "cancel"},
		"Shutdown": {workers: 2, leaves: 3, split: half, failure: "shutdown"},
	})
}
