package pool_test

import (
	"context"
	"math"
	"runtime"
	"strconv"
	"testing"

	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/pool"
	"github.com/leeway/leeway/sched"
)

func TestABadOptionGetsAnErrorThatNamesItsValue(t *testing.T) {
	inBubble(t, func(r testRun) {
		for want, opt := range map[string]pool.Option{
			"k = -3":               pool.WithK(-3),
			"workers = -2":         pool.WithWorkers(-2),
			"workers = 2147483647": pool.WithWorkers(math.MaxInt32),
			"depth = 0":            pool.WithDepth(0),
			"capacity = -1":        pool.WithCapacity(-1),
			"levels = 0":           pool.WithPriorities(0),
			"levels = 100000":      pool.WithPriorities(100000),
			"spares = -4":          pool.WithSpares(-4),
			"policy = 7":           pool.WithPolicy(7),
			"pinning = -1":         pool.WithPinning(-1),
			"maxWait = 0s":         pool.WithOverloadControl(0),
			"maxWait = -1ns":       pool.WithOverloadControl(-1),
			"TenantLimit's n = 0":  pool.WithTenantLimit(0),
			"no CPUs":              pool.WithTopology(&numa.Topology{}),
			"option is nil":        nil,
		} {
			r.mentions(errOf(pool.New(pool.WithPolicy(r.policy), opt)), want)
		}
	})
}

func TestABadCallChangesNothing(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2, pool.WithK(50), pool.WithPriorities(3))
		before := p.Stats()
		for _, n := range []int{0, -1, math.MaxInt} {
			r.mentions(p.Resize(n), "workers = "+strconv.Itoa(n))
		}
		r.mentions(p.SetK(-9), "k = -9")
		var noContext context.Context
		r.mentions(p.WaitContext(noContext), "context is nil")
		r.mentions(p.Shutdown(noContext), "context is nil")
		r.is(p.Blocking(nil), pool.ErrNilTask)
		equal(r, "Stats", p.Stats(), before)

		r.mentions(p.SubmitPriority(3, r.never()), "level = 3")
		r.mentions(p.SubmitPriority(-1, r.never()), "level = -1")
		r.mentions(p.SubmitContext(noContext, r.never()), "context is nil")
		g, _ := p.Group(noContext)
		g.Go(succeeds(r.never()))
		r.mentions(g.Wait(), "context is nil")
		r.mentions(g.WaitContext(noContext), "context is nil")
		r.atRest(p, totals{refused: 4})
		r.hasWorkers(p, 2)
	})
}

func TestANilTaskIsRefused(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1, pool.WithCapacity(1))
		for _, submit := range append(submitters(p), p.TrySubmit) {
			r.is(submit(nil), pool.ErrNilTask)
		}
		g, _ := p.Group(r.Context())
		g.Go(nil)
		r.is(g.Wait(), pool.ErrNilTask)
		g, _ = p.Group(r.Context())
		equal(r, "TryGo", g.TryGo(nil), false)
		r.is(g.Wait(), pool.ErrNilTask)
		r.is(errOf(pool.Async[int](p, nil).Wait()), pool.ErrNilTask)
		r.is(pool.ForEach(r.Context(), p, []int{1}, nil), pool.ErrNilTask)
		r.is(errOf(pool.Map[int, int](r.Context(), p, []int{1}, nil)), pool.ErrNilTask)
		r.atRest(p, totals{refused: 11})
		r.hasRoom(p, 1)
	})
}

func TestTheDefaultsAreGOMAXPROCSWorkersAndDefaultK(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(0)
		equal(r, "K", p.Stats().K, pool.DefaultK)
		r.hasWorkers(p, runtime.GOMAXPROCS(0))
	})
}

func TestExtremeOptionsMakeAWorkingPool(t *testing.T) {
	inBubble(t, func(r testRun) {
		for _, k := range []int{0, 1, 2, 3, 1 << 30, math.MaxInt} {
			for _, workers := range []int{1, sched.MaxWorkers} {
				for _, depth := range []int{1, 3, math.MaxInt} {
					p := r.pool(workers, pool.WithK(k), pool.WithDepth(depth), pool.WithCapacity(math.MaxInt))
					if s := p.Stats(); s.K != k || s.Bound != p.Bound() || s.Bound < 0 || s.Bound > k {
						r.Errorf("k = %d: Bound() = %d, Stats = %+v", k, p.Bound(), s)
					}
					r.ok(p.SubmitBatch(times(20, nothing)))
					r.atRest(p, totals{submitted: 20, completed: 20})
				}
			}
		}
	})
}

func TestANilPoolIsAnErrorThatSaysSo(t *testing.T) {
	r, ctx := testRun{T: t}, t.Context()
	local := pool.NewLocal(nil, returns(1, nothing), func(int) error { return nil })
	for _, err := range []error{
		r.done(pool.Async(nil, returns(1, nothing))),
		r.done(start(ctx, nil, nothing)),
		lastError(pool.Stream(ctx, nil, counting(1), 1, failOn(-1))),
		pool.For(ctx, nil, 1, func(context.Context, int, int) error { return nil }),
		pool.ForEach(ctx, nil, []int{1}, func(context.Context, int) error { return nil }),
		errOf(pool.Map(ctx, nil, []int{1}, failOn(-1))),
		errOf(pool.Recurse(ctx, nil, 1, func(*intFork, int) int { return 0 })),
		errOf(local.Get()),
		local.Close(),
	} {
		r.mentions(err, "the pool is nil")
	}
}
