package pool_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/leeway/leeway/pool"
)

var runningModes = map[string]pool.ErrorMode{"RunCanceled": pool.RunCanceled, "RunAll": pool.RunAll}

func groupIn(ctx context.Context, p *pool.Pool, mode pool.ErrorMode) (*pool.Group, context.Context) {
	g, ctx := p.Group(ctx)
	g.SetErrorMode(mode)
	return g, ctx
}

func TestRunCanceledCancelsAndReturnsTheFirstErrorButRunsEveryTask(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		g, ctx := groupIn(r.Context(), p, pool.RunCanceled)
		cleanUp := func() error { r.is(context.Cause(ctx), errBoom); return ctx.Err() }
		g.Go(func() error { g.Go(cleanUp); g.Go(cleanUp); return errBoom })
		p.Wait()
		g.Go(cleanUp)
		equal(r, "TryGo", g.TryGo(cleanUp), true)
		equal(r, "error", g.Wait(), errBoom)
		r.atRest(p, totals{submitted: 5, completed: 5})
	})
}

func TestRunAllCancelsNothingAndJoinsEveryError(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, other := r.pool(2), errors.New("other")
		g, ctx := groupIn(r.Context(), p, pool.RunAll)
		for _, fn := range []func() error{
			func() error { return errBoom }, succeeds(func() { panic("oops") }), succeeds(nothing), succeeds(runtime.Goexit),
			func() error { return other }, nil,
		} {
			g.Go(fn)
			p.Wait()
			r.ok(ctx.Err())
		}
		for range 2 {
			errs := g.Wait().(interface{ Unwrap() []error }).Unwrap()
			var panicked *pool.PanicError
			if len(errs) != 5 || !errors.As(errs[1], &panicked) || panicked.Value != "oops" {
				r.Fatalf("the errors are %v", errs)
			}
			equal(r, "the rest", [...]error{errs[0], errs[2], errs[3], errs[4]}, [...]error{errBoom, pool.ErrGoexit, other, pool.ErrNilTask})
		}
		r.is(ctx.Err(), context.Canceled)
	})
}

func TestOnlySkipRestDropsTasksWhenTheParentEnds(t *testing.T) {
	each(t, inBubble, runningModes, func(r testRun, mode pool.ErrorMode) {
		p := r.pool(1)
		parent, cancel := context.WithCancel(r.Context())
		g, ctx := p.Group(parent)
		g.Go(succeeds(nothing)) // which sets a watch on the parent
		p.Wait()
		g.SetErrorMode(mode)
		p.Pause()
		cleanUp := succeeds(func() { r.is(ctx.Err(), context.Canceled) })
		g.Go(cleanUp)
		cancel()
		g.Go(cleanUp)
		synctest.Wait()
		p.Resume()
		r.ok(g.Wait())
		r.atRest(p, totals{submitted: 3, completed: 3})
	})
}

func TestOnlySkipRestReleasesABlockedGoOnFailure(t *testing.T) {
	var mode pool.ErrorMode
	limits := map[string]int{"at the limit": 2, "on a full pool": -1}
	each(t, both(inBubble, runningModes, &mode), limits, func(r testRun, limit int) {
		p := r.pool(1, pool.WithCapacity(map[int]int{2: 0, -1: 2}[limit]))
		parent, cancel := context.WithCancel(r.Context())
		g, _ := groupIn(parent, p, mode)
		g.SetLimit(limit)
		release := r.occupy(p, 1)
		g.Go(succeeds(nothing))
		g.Go(succeeds(nothing))
		blocked := r.blocked(func() error { g.Go(succeeds(nothing)); return nil })
		g.Go(nil)
		cancel()
		r.stillBlocked(blocked)
		release()
		<-blocked
		r.is(g.Wait(), pool.ErrNilTask)
		r.atRest(p, totals{submitted: 4, completed: 4, refused: 1})
	})
}

func TestInEveryModeClosingReleasesGoAndShutdownDropsTasks(t *testing.T) {
	each(t, inBubble, runningModes, func(r testRun, mode pool.ErrorMode) {
		p := r.pool(1)
		g, _ := groupIn(r.Context(), p, mode)
		g.SetLimit(2)
		r.occupy(p, 1)
		g.Go(succeeds(r.never()))
		g.Go(succeeds(r.never()))
		blocked := r.blocked(func() error { g.Go(succeeds(r.never())); return nil })
		r.is(p.Shutdown(ended()), context.Canceled)
		<-blocked
		r.is(g.Wait(), pool.ErrClosed)
	})
}

func TestARefusalByAClosingPoolSkipsNoAcceptedTask(t *testing.T) {
	each(t, inBubble, runningModes, func(r testRun, mode pool.ErrorMode) {
		p := r.pool(1)
		g, _ := groupIn(r.Context(), p, mode)
		release := r.occupy(p, 1)
		g.Go(succeeds(nothing))
		closed := r.blocked(p.Close)
		g.Go(succeeds(r.never()))
		release()
		r.is(g.Wait(), pool.ErrClosed)
		r.ok(<-closed)
		r.atRest(p, totals{submitted: 2, completed: 2, refused: 1})
	})
}

func TestABadErrorModeIsTheGroupsError(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		for mode, want := range map[pool.ErrorMode]string{-1: "error mode = -1", 3: "error mode = 3"} {
			g, _ := groupIn(r.Context(), p, mode)
			r.mentions(g.Wait(), want)
		}
		g, _ := p.Group(r.Context())
		p.Pause()
		g.Go(succeeds(r.never()))
		g.SetErrorMode(pool.RunAll)
		r.mentions(g.Wait(), "unfinished tasks")
	})
}

func TestALimitOfZeroRunsNoTaskInAnyMode(t *testing.T) {
	var call caller
	each(t, both(inBubble, callers, &call), errorModes, func(r testRun, mode pool.ErrorMode) {
		p := r.pool(2)
		g, _ := groupIn(r.Context(), p, mode)
		g.SetLimit(0)
		call(r, p, func() {
			g.Go(succeeds(r.never()))
			equal(r, "TryGo", g.TryGo(succeeds(r.never())), false)
			equal(r, "mentions of the limit", strings.Count(fmt.Sprint(g.Wait()), "limit is 0"), 1)
		})
		equal(r, "Refused", p.Stats().Refused, 2)
	})
}

func TestAReusedRunAllGroupDoesNotCopyItsEarlierErrors(t *testing.T) {
	inRealTime(t, func(r testRun) {
		g, _ := groupIn(r.Context(), r.pool(1), pool.RunAll)
		var results []error
		allocated := func(rounds int) uint64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for range rounds {
				g.Go(func() error { return errBoom })
				results = append(results, g.Wait())
			}
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if first, second := allocated(500), allocated(500); second > 2*first {
			r.Errorf("500 rounds allocated %d bytes, and the next 500 %d", first, second)
		}
		for _, i := range []int{0, 1, 499, 999} {
			equal(r, "errors in a result", strings.Count(results[i].Error(), errBoom.Error()), i+1)
		}
	})
}
