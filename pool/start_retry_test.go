package pool_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// retryAfter tries again for ever.
func retryAfter(wait time.Duration) pool.TaskOption {
	return pool.Retry(func(int, error) (time.Duration, bool) { return wait, true })
}

// fails returns a task that calls f, and fails the first n times.
func fails(n int, f func()) func(context.Context) error {
	return func(context.Context) error {
		if f(); n == 0 {
			return nil
		}
		n--
		return errBoom
	}
}

func (s *service) sendFailing(ctx context.Context, n int, f func(), opts ...pool.TaskOption) <-chan error {
	return inBackground(func() error { return s.way(s.p, ctx, fails(n, f), opts...) })
}

func TestRetryIsAskedAfterEachErrorAndItIsOneTask(t *testing.T) {
	eachService(t, func(s *service) {
		for name, call := range callers {
			for _, opts := range [][]pool.TaskOption{nil, {sameKey, tenantA, pool.NoWait()}} {
				p, attempts := s.open(2, pool.WithCapacity(2), oneEach), 0
				retry := pool.Retry(func(attempt int, err error) (time.Duration, bool) {
					s.log.add(fmt.Sprint(attempt, ":", err))()
					return time.Duration(attempt-2) * time.Second, attempt < 4 // the first is negative
				})
				call(s.testRun, p, func() {
					s.takes(time.Second, func() {
						err := s.way(p, s.Context(), func(context.Context) error { attempts++; return fmt.Errorf("e%d", attempts) }, append(opts, retry)...)
						equal(s, "the error", fmt.Sprint(err), "e4")
					})
				})
				s.logs("1:e1 2:e2 3:e3 4:e4", "1:e1 2:e2 3:e3 4:e4")
				tasks := map[string]uint64{"outside": 1, "task": 2, "task in Blocking": 2, "awaited task": 3}[name]
				s.atRest(p, totals{submitted: tasks, completed: tasks})
				s.hasRoom(p, 2)
			}
		}
	})
}

func TestARetriedFutureHasTheLastAttemptsValueOrNone(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, attempts := r.pool(1), 0
		task := func(context.Context) (int, error) {
			if attempts++; attempts == 3 {
				return attempts, nil
			}
			return attempts, errBoom
		}
		f := pool.Start(r.Context(), p, task, retryAfter(time.Second))
		r.takes(2*time.Second, func() { <-f.Done() })
		value, err := f.Wait()
		r.ok(err)
		equal(r, "the value", value, 3)

		ctx, cancel := context.WithTimeout(r.Context(), time.Second)
		defer cancel()
		value, _ = pool.Start(ctx, p, task, retryAfter(time.Hour)).Wait()
		equal(r, "the value of a task that was dropped", value, 0)
	})
}

func TestBetweenAttemptsATaskHoldsOnlyItsKeysTurn(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, oneEach)
		local, values := newCountedLocal(s.testRun, p, nil)
		use := func(name string) func() { return func() { s.ok(errOf(local.Get())); s.log.add(name)() } }
		s.sendFailing(s.Context(), 2, use("retried"), retryAfter(time.Second), sameKey, tenantA)
		s.send(use("next"), sameKey)
		s.ok(p.SubmitKeyed("key", use("plain")))
		s.shows(p, gauges{queued: 3, delayed: 1, behind: 2})
		s.takes(0, func() { s.ok(s.call(use("other"), tenantA)) })
		s.logs("retried other retried retried next plain", "retried other retried retried next plain")
		equal(s, "the values opened", values.opened.Load(), 1)
		s.atRest(p, totals{submitted: 4, completed: 4})
	})
}

func TestAWaiterBehindARetriedTaskRunsItsAttemptsInTurn(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithSpares(0))
		s.inside(p, func() {
			attempt := fails(2, s.log.add("retried"))
			pool.Start(s.Context(), p, func(ctx context.Context) (int, error) { return 0, attempt(ctx) }, retryAfter(time.Second), sameKey)
			s.takes(2*time.Second, func() { s.ok(s.call(s.log.add("next"), sameKey)) })
		})
		s.logs("retried retried retried next", "retried retried retried next")
	})
}

func TestARetryIsNeverRefusedForRoom(t *testing.T) {
	eachService(t, func(s *service) {
		p, fail := s.open(1, pool.WithCapacity(1)), s.latch()
		result := s.sendFailing(s.Context(), 1, fail.wait, retryAfter(time.Second), pool.NoWait(), tenantA)
		s.send(nothing, tenantA, pool.Delay(time.Hour))
		fail.open()
		s.shows(p, gauges{queued: 2, delayed: 2})
		s.takes(time.Second, func() { s.ok(<-result) })
		s.atRest(p, totals{submitted: 2, completed: 2})
		s.hasRoom(p, 1)
	})
}

func TestARetryKeepsItsPriorityAndWaitsOutAPause(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithPriorities(2))
		s.sendFailing(s.Context(), 1, s.log.add("retried"), retryAfter(time.Second), pool.Priority(0))
		p.Pause()
		s.sendAll(noOption, "1")
		sleeps(2)()
		s.sendAll(noOption, "2")
		s.shows(p, gauges{queued: 3, paused: true})
		p.Resume()
		s.logs("retried retried 1 2", "retried retried 2 1")
	})
}

func TestWaitAndCloseCoverEveryAttempt(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1)
		for _, wait := range []func(){p.Wait, func() { s.ok(p.Close()) }} {
			result := s.sendFailing(s.Context(), 3, sleeps(1), retryAfter(time.Second), sameKey, tenantA)
			s.takes(7*time.Second, wait)
			s.ok(<-result)
		}
	})
}

func TestAPanicGoexitAndOverloadAreNotRetried(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl)
		retry := pool.Retry(func(int, error) (time.Duration, bool) { s.Error("next was called"); return 0, false })
		unwinds := func(f func(), retry pool.TaskOption) {
			go func() {
				defer func() { _ = recover() }()
				if s.way(p, s.Context(), fails(1, f), retry, sameKey, tenantA) == nil {
					s.Error("a task that unwound has no error")
				}
			}()
			synctest.Wait()
		}
		unwinds(explode, retry)
		unwinds(runtime.Goexit, retry)
		unwinds(nothing, pool.Retry(func(int, error) (time.Duration, bool) { panic(errBoom) }))
		inner := fmt.Errorf("from another pool: %w", pool.ErrOverloaded)
		s.is(s.way(p, s.Context(), func(context.Context) error { return inner }, retry, sameKey, tenantA), inner)
		p.Wait()
		p.Pause()
		s.is(s.call(s.never(), retry), pool.ErrOverloaded)
		s.hasShed(p, 1, totals{submitted: 5, completed: 4, dropped: 1, panicked: 2})
	})
}

func TestMaxWaitStartsAfreshWithEachAttempt(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, overloadControl)
		s.ok(<-s.sendFailing(s.Context(), 2, sleeps(3600), retryAfter(time.Hour)))
		result := s.sendFailing(s.Context(), 1, nothing, retryAfter(time.Hour))
		p.Pause()
		s.takes(time.Hour+maxWait, func() { s.endedAfterFailing(<-result, pool.ErrOverloaded) })
		s.hasShed(p, 1, totals{submitted: 2, completed: 1, dropped: 1})
	})
}

func (r testRun) endedAfterFailing(err, cause error) {
	r.Helper()
	if !errors.Is(err, cause) || !errors.Is(err, errBoom) {
		r.Errorf("got error %v, want one that matches both %v and %v", err, cause, errBoom)
	}
}

func TestAContextThatEndsARetryKeepsTheLastErrorAndPassesTheTurn(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(4))
		for _, when := range []time.Duration{time.Second / 2, time.Minute} { // during the attempt, and after it
			ctx, cancel := context.WithTimeout(s.Context(), when)
			result := s.sendFailing(ctx, 1, sleeps(1), retryAfter(time.Hour), sameKey, tenantA)
			s.takes(max(when, time.Second), func() { s.ok(s.call(nothing, sameKey)) })
			s.endedAfterFailing(<-result, context.DeadlineExceeded)
			cancel()
		}
		s.atRest(p, totals{submitted: 4, completed: 2, dropped: 2})
		s.hasRoom(p, 4)
	})
}

func TestAShutdownThatEndsARetryKeepsTheLastError(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(4))
		between := s.sendFailing(s.Context(), 1, nothing, retryAfter(time.Hour), sameKey)
		behind := s.send(s.never(), sameKey)
		during := s.sendFailing(s.Context(), 1, sleeps(1), retryAfter(time.Hour), tenantA)
		s.shutsDown(2, 1)
		s.endedAfterFailing(<-between, pool.ErrClosed)
		s.is(<-behind, pool.ErrClosed)
		s.takes(time.Second, func() { s.endedAfterFailing(<-during, pool.ErrClosed) })
		s.atRest(p, totals{submitted: 3, dropped: 3})

		ctx, cancel := context.WithCancel(s.Context())
		s.open(1, pool.WithContext(ctx))
		between = s.sendFailing(s.Context(), 1, nothing, retryAfter(time.Hour))
		cancel()
		s.endedAfterFailing(<-between, context.Canceled)
	})
}

func TestTheObserverReportsARetriedTaskOnce(t *testing.T) {
	eachService(t, func(s *service) {
		var timings []pool.Timing
		p := s.open(1, pool.WithObserver(1, func(timing pool.Timing) { timings = append(timings, timing) }))
		s.ok(<-s.sendFailing(s.Context(), 2, sleeps(1), retryAfter(time.Second)))
		p.Wait()
		equal(s, "the timings", fmt.Sprint(timings), fmt.Sprint([]pool.Timing{{Ran: 5 * time.Second}}))
	})
}

func TestANilRetryIsRefusedByName(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1)
		s.mentions(s.call(s.never(), pool.Retry(nil)), "Retry")
		s.ok(s.call(nothing, pool.Retry(nil), retryAfter(0)))
		s.atRest(p, totals{submitted: 1, completed: 1, refused: 1})
	})
}
