package pool_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestStatsTellsQueuedFromRunning(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(2)
		stuck := r.latch()
		r.ok(p.Submit(func() { r.ok(p.Blocking(stuck.wait)) }))
		synctest.Wait()
		r.ok(p.Submit(func() { r.ok(errOf(pool.Async(p, returns(0, stuck.wait)).Wait())) }))
		r.ok(p.SubmitKeyed("key", stuck.wait))
		synctest.Wait()
		for _, submit := range submitters(p) {
			r.ok(submit(nothing))
		}
		s := p.Stats()
		equal(r, "Running", s.Running, 4)
		equal(r, "Queued", s.Queued, 5)
		equal(r, "totals", totalsOf(s), totals{submitted: 9})
		stuck.open()
		r.atRest(p, totals{submitted: 9, completed: 9})
	})
}

func TestStatsShowsTheShapeAndItsWork(t *testing.T) {
	inBubble(t, func(r testRun) {
		for _, k := range []int{0, 500} {
			p := r.pool(4, pool.WithK(k), pool.WithDepth(4))
			p.Pause()
			r.ok(p.SubmitBatch(times(5000, nothing)))
			r.ok(p.Close())
			s := p.Stats()
			strict := s.Width == 1 && s.Lanes == 1 && s.Bound == 0
			relaxed := s.Lanes > 1 && s.Lanes == s.Width && s.Depth == 4 && s.Bound > 0 && s.Hops > 0 && s.Shifts > 0
			if s.K != k || k == 0 && !strict || k > 0 && !relaxed {
				r.Errorf("k = %d: Stats = %+v", k, s)
			}
		}
	})
}

// gauges are the fields of Stats that say what a pool is doing now.
type gauges struct {
	queued, delayed, behind, running, lent, blocked int
	paused                                          bool
}

func (r testRun) shows(p *pool.Pool, want gauges) {
	r.Helper()
	synctest.Wait()
	s := p.Stats()
	if got := (gauges{s.Queued, s.Delayed, s.Behind, s.Running, s.Lent, s.Blocked, s.Paused}); got != want {
		r.Errorf("Stats shows %+v, want %+v", got, want)
	}
}

func TestStatsFollowsATaskThroughItsDelayItsKeyAndAPause(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, stuck := r.pool(2), r.latch()
		r.ok(p.SubmitKeyed("key", stuck.wait))
		r.ok(p.SubmitKeyed("key", nothing))
		start(r.Context(), p, nothing, sameKey, pool.Delay(time.Second))
		r.shows(p, gauges{queued: 2, delayed: 1, behind: 1, running: 1})
		time.Sleep(time.Second)
		r.shows(p, gauges{queued: 2, behind: 2, running: 1})
		p.Pause()
		stuck.open()
		r.shows(p, gauges{queued: 2, behind: 1, paused: true})
		p.Resume()
		r.shows(p, gauges{})
	})
}

func TestStatsForgetsTasksThatAreDroppedFromADelayOrAKey(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		ctx, cancel := context.WithCancel(r.Context())
		r.ok(p.SubmitKeyed("key", r.latch().wait))
		for _, ctx := range []context.Context{ctx, context.Background()} {
			start(ctx, p, r.never(), sameKey)
			start(ctx, p, r.never(), pool.Delay(time.Hour))
			r.ok(p.SubmitKeyed("key", r.never()))
			synctest.Wait()
			r.ok(p.Submit(r.never()))
		}
		r.shows(p, gauges{queued: 8, delayed: 2, behind: 4, running: 1})
		cancel()
		r.shows(p, gauges{queued: 6, delayed: 1, behind: 3, running: 1})
		r.is(p.Shutdown(ended()), context.Canceled)
		r.shows(p, gauges{running: 1})
	})
}

func TestStatsCountsSubmittersThatWaitForRoom(t *testing.T) {
	each(t, inBubble, waitingCalls, func(r testRun, submit submitCall) {
		p, release := r.full(1)
		ctx, cancel := context.WithCancel(r.Context())
		first := r.blocked(func() error { return p.SubmitContext(ctx, r.never()) })
		second := r.blocked(func() error { return submit(p, nothing) })
		r.shows(p, gauges{queued: 1, running: 1, blocked: 2})
		cancel()
		r.is(<-first, context.Canceled)
		r.shows(p, gauges{queued: 1, running: 1, blocked: 1})
		release()
		r.ok(<-second)
		r.shows(p, gauges{})
	})
}

func TestRunningLessLentIsTheSeatsInUse(t *testing.T) {
	type state struct {
		task          func(r testRun, p *pool.Pool, stuck func())
		running, lent int
	}
	var limit []pool.Option
	each(t, both(inBubble, limits, &limit), map[string]state{
		"stuck":    {func(_ testRun, _ *pool.Pool, stuck func()) { stuck() }, 1, 0},
		"Blocking": {func(r testRun, p *pool.Pool, stuck func()) { r.ok(p.Blocking(stuck)) }, 1, 1},
		"helped":   {func(r testRun, p *pool.Pool, stuck func()) { r.ok(asFuture(p, stuck).forever()) }, 2, 1},
		"helped by a task in Blocking": {func(r testRun, p *pool.Pool, stuck func()) {
			r.ok(errOf(pool.Async(p, func() (int, error) { return 0, p.Blocking(stuck) }).Wait()))
		}, 2, 2},
		"Do": {func(r testRun, p *pool.Pool, stuck func()) { r.ok(do(context.Background(), p, stuck)) }, 2, 1},
		"Blocking in Do": {func(r testRun, p *pool.Pool, stuck func()) {
			r.ok(do(context.Background(), p, func() { r.ok(p.Blocking(stuck)) }))
		}, 2, 2},
	}, func(r testRun, s state) {
		p, stuck := r.pool(1, limit...), r.latch()
		r.ok(p.Submit(func() { s.task(r, p, stuck.wait) }))
		r.shows(p, gauges{running: s.running, lent: s.lent})
		stuck.open()
		r.shows(p, gauges{})
	})
}

func TestATaskThatWaitsForASeatCountsAsLent(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, stuck := r.hardPool(1), r.latch()
		r.ok(p.SubmitBatch(times(3, func() { r.ok(p.Blocking(sleeps(1))); stuck.wait() })))
		r.shows(p, gauges{running: 3, lent: 3})
		time.Sleep(time.Minute)
		r.shows(p, gauges{running: 3, lent: 2})
	})
}
