package pool_test

import (
	"context"
	"math"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/leeway/leeway/pool"
)

const maxWait = time.Minute

var overloadControl = pool.WithOverloadControl(maxWait)

func (r testRun) hasShed(p *pool.Pool, shed uint64, want totals) {
	r.Helper()
	r.atRest(p, want)
	equal(r, "Shed", p.Stats().Shed, shed)
}

func TestATaskIsShedAtMaxWaitWhereverItWaits(t *testing.T) {
	eachService(t, func(s *service) {
		for _, capacity := range []int{0, 8} {
			p, stuck, tenant := s.open(1, overloadControl, pool.WithCapacity(capacity)), s.latch(), pool.Tenant("a")
			s.send(stuck.wait, sameKey, tenant)
			for _, opt := range []pool.TaskOption{noOption, sameKey, tenant, pool.Tenant("b"), pool.Key("other"), pool.NoWait()} {
				s.takes(maxWait, func() { s.is(s.call(s.never(), opt), pool.ErrOverloaded) })
			}
			s.takes(time.Hour+maxWait, func() { s.is(s.call(s.never(), pool.Delay(time.Hour)), pool.ErrOverloaded) })
			s.shows(p, gauges{running: 1})
			stuck.open()
			s.ok(s.call(nothing, sameKey, tenant))
			if s.hasShed(p, 7, totals{submitted: 9, completed: 2, dropped: 7}); capacity > 0 {
				s.hasRoom(p, capacity)
			}
		}
	})
}

func TestATaskThatStartsJustInTimeMayRunForLong(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl)
		time.AfterFunc(maxWait-1, s.occupy(p, 1))
		s.ok(s.call(sleeps(3600)))
		s.hasShed(p, 0, totals{submitted: 2, completed: 2})
	})
}

func TestEachTaskIsShedAtItsOwnTime(t *testing.T) {
	eachService(t, func(s *service) {
		s.open(1, overloadControl).Pause()
		late := s.send(s.never(), pool.Delay(time.Hour))
		first := s.send(s.never())
		time.Sleep(time.Second)
		second := s.send(s.never())
		s.takes(maxWait-time.Second, func() { s.is(<-first, pool.ErrOverloaded) })
		s.takes(time.Second, func() { s.is(<-second, pool.ErrOverloaded) })
		s.takes(time.Hour-time.Second, func() { s.is(<-late, pool.ErrOverloaded) })
		s.hasShed(s.p, 3, totals{submitted: 3, dropped: 3}) // which waits for no Resume
	})
}

func TestTheWaitForRoomCountsTowardsMaxWait(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl, pool.WithCapacity(1))
		release := s.occupy(p, 1)
		s.send(s.never())
		time.Sleep(time.Second)
		s.takes(maxWait, func() { s.is(s.call(s.never()), pool.ErrOverloaded) }) // with room for its last second
		s.ok(p.Submit(nothing))
		for _, opt := range []pool.TaskOption{noOption, pool.Tenant("a")} {
			s.takes(maxWait, func() { s.is(s.call(s.never(), opt), pool.ErrOverloaded) })
		}
		s.shows(p, gauges{queued: 1, running: 1})
		release()
		s.hasShed(p, 2, totals{submitted: 4, completed: 2, dropped: 2, refused: 2})
		s.hasRoom(p, 1)
	})
}

func TestATaskThatWaitsForAShedOneGoesOnInTime(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(2, overloadControl)
		s.send(s.latch().wait, sameKey)
		for _, call := range callers {
			call(s.testRun, p, func() {
				s.takes(maxWait, func() { s.is(s.call(s.never(), sameKey), pool.ErrOverloaded) })
			})
		}
	})
}

func TestADoInsideBlockingIsShedWhileItWaitsForItsSeat(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.hardPool(1, overloadControl)
		r.inside(p, func() {
			r.ok(p.Blocking(func() {
				defer r.occupy(p, 1)()
				r.takes(maxWait, func() { r.is(do(r.Context(), p, r.never()), pool.ErrOverloaded) })
			}))
		})
		r.hasShed(p, 1, totals{submitted: 3, completed: 2, dropped: 1})
	})
}

func TestOnlyTasksOfStartAndDoAreShed(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, ran := r.pool(1, overloadControl), new(counter)
		release := r.occupy(p, 1)
		n := r.submitEveryWay(p, ran.task)
		time.Sleep(time.Hour)
		release()
		const byStart = 3
		r.hasShed(p, byStart, totals{submitted: 1 + n, completed: 1 + n - byStart, dropped: byStart})
		equal(r, "the tasks that ran", uint64(ran.Load()), n-byStart)
	})
}

func TestOtherDropsDoNotCountAsShed(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl)
		release := s.occupy(p, 1)
		s.giveUpAfter(time.Second, func(ctx context.Context) error {
			return s.way(p, ctx, func(context.Context) error { return errBoom })
		})
		queued := s.send(s.never())
		s.mentions(p.Shutdown(ended()), "1")
		s.is(<-queued, pool.ErrClosed)
		time.Sleep(2 * maxWait)
		release()
		s.hasShed(p, 0, totals{submitted: 3, completed: 1, dropped: 2})
	})
}

func TestAClosingPoolStillSheds(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl)
		release := s.occupy(p, 1)
		queued, closed := s.send(s.never()), s.blocked(p.Close)
		s.takes(maxWait, func() { s.is(<-queued, pool.ErrOverloaded) })
		release()
		s.ok(<-closed)
	})
}

func TestTheLongestDelayAndMaxWaitDoNotOverflow(t *testing.T) {
	eachService(t, func(s *service) {
		for _, wait := range []time.Duration{maxWait, math.MaxInt64} {
			p := s.open(1, pool.WithOverloadControl(wait))
			result := s.send(s.never(), pool.Delay(math.MaxInt64))
			time.Sleep(time.Hour)
			s.stillBlocked(result)
			s.is(p.Shutdown(ended()), context.Canceled)
		}
	})
}

func TestShedTasksLeaveNothingBehindAStuckWorker(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1, overloadControl)
		r.occupy(p, 1)
		task, ref := watched()
		kept, before := start(r.Context(), p, task), heapInUse()
		const tasks = 20_000
		for i := range tasks {
			if start(r.Context(), p, r.never()); i%5000 == 0 {
				time.Sleep(maxWait / 2)
			}
		}
		time.Sleep(maxWait)
		synctest.Wait()
		r.collected([]weak.Pointer[payload]{ref})
		if grown := heapInUse() - before; grown > 16*tasks {
			r.Errorf("%d shed tasks have left %d bytes", tasks, grown)
		}
		r.is(errOf(kept.Wait()), pool.ErrOverloaded)
	})
}
