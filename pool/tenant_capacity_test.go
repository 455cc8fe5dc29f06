package pool_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// fill sends tasks of a tenant until one is refused, and returns how many were not.
func (s *service) fill(tenant pool.TaskOption) (accepted int) {
	for ; ; accepted++ {
		if result := s.send(nothing, tenant, pool.NoWait()); len(result) > 0 {
			s.is(<-result, pool.ErrFull)
			return accepted
		}
	}
}

func TestAFloodingTenantLeavesRoomForOthers(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(16))
		for range 2 { // and it gets its share back
			release := s.occupy(p, 1)
			for i, want := range []int{8, 4, 2, 1, 1, 0} {
				equal(s, "the tasks accepted", s.fill(pool.Tenant(string(rune('a'+i)))), want)
			}
			release()
			p.Wait()
		}
		s.atRest(p, totals{submitted: 34, completed: 34, refused: 12})
		s.hasRoom(p, 16)
	})
}

func TestATenantFillsEveryWorkerAtTheSmallestCapacity(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(4, pool.WithCapacity(1))
		for range 4 {
			start(s.Context(), p, sleeps(1), tenantA, pool.NoWait())
		}
		s.shows(p, gauges{running: 4})
	})
}

func TestATenantsBlockedSubmittersHoldUpNoOthers(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(4))
		release := s.occupy(p, 1)
		s.sendAll(tenantA, "1", "2", "3", "4", "5")
		s.shows(p, gauges{queued: 2, behind: 1, running: 1, blocked: 3})
		s.send(nothing, tenantB)
		s.ok(p.TrySubmit(nothing))
		s.shows(p, gauges{queued: 4, behind: 1, running: 1, blocked: 3})
		release()
		s.atRest(p, totals{submitted: 8, completed: 8})
		if s.hasRoom(p, 4); s.policy == pool.FIFO {
			s.logs("1 2 3 4 5", "")
		}
	})
}

func TestABlockedTenantIsAdmittedWhenOthersLeaveRoom(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(4))
		release := s.occupy(p, 1)
		s.send(nothing, tenantA, pool.Delay(time.Hour))
		s.ok(p.SubmitBatch(times(2, nothing)))
		blocked := s.send(nothing, tenantA)
		s.shows(p, gauges{queued: 3, delayed: 1, running: 1, blocked: 1})
		release()
		s.takes(0, func() { s.ok(<-blocked) })
	})
}

func TestATenantsBlockedSubmitterLeavesWithItsContextItsMaxWaitOrThePool(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(1, pool.WithCapacity(2), overloadControl)
		p.Pause() // or Do would take the free seat, and need no room
		s.send(nothing, tenantA, pool.Delay(time.Hour))
		s.giveUpAfter(time.Second, func(ctx context.Context) error {
			return s.way(p, ctx, func(context.Context) error { return errBoom }, tenantA)
		})
		s.takes(maxWait, func() { s.is(s.call(s.never(), tenantA), pool.ErrOverloaded) })
		first, second := s.send(s.never(), tenantA), s.send(s.never(), tenantA)
		closed := s.blocked(p.Close)
		s.is(<-first, pool.ErrClosed)
		s.is(<-second, pool.ErrClosed)
		s.ok(<-closed)
		s.hasShed(p, 0, totals{submitted: 1, completed: 1, refused: 4})
	})
}

func TestManyBlockedTenantsAreAllServed(t *testing.T) {
	inBubble(t, func(r testRun) {
		const tenants, each = 30, 4
		p := r.pool(2, pool.WithCapacity(8))
		for range tenants {
			tenant := pool.Tenant(newKey())
			for range each {
				go start(r.Context(), p, sleeps(1), tenant)
			}
		}
		synctest.Wait()
		r.takes(tenants*each/2*time.Second, p.Wait)
		r.atRest(p, totals{submitted: tenants * each, completed: tenants * each})
		r.hasRoom(p, 8)
	})
}
