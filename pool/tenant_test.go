package pool_test

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

var tenantA, tenantB = pool.Tenant("a"), pool.Tenant("b")

func TestTenantsTakeTurns(t *testing.T) {
	eachService(t, func(s *service) {
		release := s.occupy(s.open(1), 1)
		s.sendAll(tenantA, "a1", "a2", "a3", "a4")
		s.sendAll(tenantB, "b1", "b2")
		s.sendAll(pool.Tenant(""), "c1")
		s.shows(s.p, gauges{queued: 7, behind: 4, running: 1})
		release()
		s.logs("a1 b1 c1 a2 b2 a3 a4", "a1 b1 c1 a4 b2 a3 a2")
		s.atRest(s.p, totals{submitted: 8, completed: 8})
	})
}

func TestALoneTenantUsesEveryWorkerOrItsLimit(t *testing.T) {
	eachService(t, func(s *service) {
		for limit, want := range map[int]int{0: 4, 1: 1, 3: 3, 9: 4} {
			opts, running := []pool.Option{pool.WithCapacity(64)}, new(gauge)
			if limit > 0 {
				opts = append(opts, pool.WithTenantLimit(limit))
			}
			p := s.open(4, opts...)
			for range 12 {
				s.send(running.aSecond, tenantA)
			}
			s.shows(p, gauges{queued: 12 - want, behind: 12 - want, running: want})
			s.takes(12*time.Second/time.Duration(want), p.Wait)
			s.mostAtOnce(running, want)
			s.hasRoom(p, 64)
		}
	})
}

func TestAQuietTenantWaitsForOneTaskOfEachWorkerAndBusyTenant(t *testing.T) {
	eachService(t, func(s *service) {
		s.open(2)
		for range 30 {
			s.send(sleeps(1), tenantA)
			s.send(sleeps(1), tenantB)
		}
		time.Sleep(3500 * time.Millisecond)
		s.takes(1500*time.Millisecond, func() { s.ok(s.call(nothing, pool.Tenant("quiet"))) })
	})
}

func TestATenantsTurnsFollowResize(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1)
		for range 8 {
			s.send(sleeps(1), tenantA)
		}
		s.ok(p.Resize(3))
		s.shows(p, gauges{queued: 5, behind: 5, running: 3})
		s.ok(p.Resize(2))
		sleeps(1)()
		s.shows(p, gauges{queued: 3, behind: 3, running: 2})
	})
}

func TestATenantsBacklogGoesByPriorityOnceItsKeysAndDelaysAllow(t *testing.T) {
	eachService(t, func(s *service) {
		p, urgent := s.open(1, pool.WithPriorities(2)), pool.Priority(0)
		p.Pause()
		s.send(s.log.add("first"), tenantA)
		s.send(s.log.add("key1"), tenantA, sameKey)
		s.send(s.log.add("key2"), tenantA, sameKey, urgent)
		s.send(s.log.add("delayed"), tenantA, urgent, pool.Delay(time.Second))
		s.shows(p, gauges{queued: 4, delayed: 1, behind: 2, paused: true})
		sleeps(1)()
		s.shows(p, gauges{queued: 4, behind: 3, paused: true})
		p.Resume()
		s.logs("first delayed key1 key2", "first delayed key1 key2")
	})
}

func TestATaskBehindItsKeyUsesNoTurnOfItsTenant(t *testing.T) {
	eachService(t, func(s *service) {
		s.open(2, pool.WithTenantLimit(1))
		s.send(s.latch().wait, sameKey)
		s.send(nothing, tenantA, sameKey)
		s.takes(0, func() { s.ok(s.call(nothing, tenantA)) })
	})
}

func TestAnOldBacklogGoesNewestFirst(t *testing.T) {
	eachService(t, func(s *service) {
		for wait, want := range map[time.Duration]string{maxWait/2 - 1: "1 2 3", maxWait / 2: "3 2 1"} {
			s.open(1, overloadControl)
			s.send(func() { time.Sleep(wait) }, tenantA)
			s.sendAll(tenantA, "1", "2", "3")
			s.logs(want, "3 2 1")
		}
	})
}

func TestATenantsTurnPassesOnHoweverItsTaskEnds(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(2, pool.WithTenantLimit(1))
		for _, end := range []func(){explode, runtime.Goexit, func() { s.ok(p.Blocking(explode)) }} {
			go func() {
				defer func() { _ = recover() }()
				_ = s.call(func() { sleeps(1)(); end() }, tenantA)
			}()
			synctest.Wait()
			s.takes(time.Second, func() { s.ok(s.call(nothing, tenantA)) })
		}
		p.Wait()
		p.Pause()
		ctx, cancel := context.WithCancel(s.Context())
		start(ctx, p, s.never(), tenantA)
		start(ctx, p, s.never(), tenantA)
		last := s.send(nothing, tenantA)
		cancel()
		s.shows(p, gauges{queued: 1, paused: true})
		p.Resume()
		s.ok(<-last)
		s.atRest(p, totals{submitted: 9, completed: 7, dropped: 2, panicked: 2})
	})
}

func TestCloseRunsATenantsBacklogAndShutdownDropsIt(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1)
		p.Pause()
		s.sendAll(tenantA, "1", "2", "3")
		s.ok(p.Close())
		s.logs("1 2 3", "1 3 2")
		s.is(s.call(s.never(), tenantA), pool.ErrClosed)

		p = s.open(1)
		s.send(s.latch().wait, tenantA)
		var results []<-chan error
		for _, opt := range []pool.TaskOption{noOption, sameKey, sameKey, pool.Delay(time.Hour), tenantB, tenantB} {
			results = append(results, s.send(s.never(), tenantA, opt))
		}
		s.shutsDown(len(results), 1)
		for _, result := range results {
			s.is(<-result, pool.ErrClosed)
		}
		s.shows(p, gauges{running: 1})
	})
}

// shutsDown checks what a Shutdown past its deadline reports.
func (s *service) shutsDown(dropped, running int) {
	s.Helper()
	var late *pool.ShutdownError
	if !errors.As(s.p.Shutdown(ended()), &late) || late.Dropped != dropped || late.Running != running {
		s.Errorf("Shutdown returned %v, want %d dropped and %d running", late, dropped, running)
	}
}

func TestTenantsThatComeAndGoLeaveNoMemory(t *testing.T) {
	// Most come and go one at a time. Those of the burst are all there at once.
	tenants, burst := 50_000, 20_000
	if os.Getenv("LEEWAY_LONG") != "" {
		tenants = 1_000_000
	}
	r := testRun{t, pool.FIFO}
	p := r.pool(1)
	before := heapInUse()
	r.inside(p, func() {
		for i := range tenants - burst {
			if err := do(context.Background(), p, nothing, pool.Tenant(strconv.Itoa(i))); err != nil {
				r.Error(err)
			}
		}
	})
	p.Pause()
	for i := range burst {
		start(context.Background(), p, nothing, pool.Tenant(strconv.Itoa(-i)))
	}
	p.Resume()
	r.atRest(p, totals{submitted: uint64(tenants) + 1, completed: uint64(tenants) + 1})
	if grown := heapInUse() - before; grown > 1<<20 {
		r.Errorf("%d tenants have left %d bytes", tenants, grown)
	}
}
