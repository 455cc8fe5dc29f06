package pool_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

var oneEach = pool.WithTenantLimit(1)

func TestATaskGivesUpItsTenantsTurnWhileItIsAway(t *testing.T) {
	for name, absence := range absences {
		t.Run(name, func(t *testing.T) {
			eachService(t, func(s *service) {
				away := absence(s.testRun, s.open(4, oneEach))
				s.send(func() { sleeps(1)(); away(); sleeps(10)() }, tenantA)
				s.takes(time.Second, func() { s.ok(s.call(nothing, tenantA)) })
				sleeps(64)()
				s.send(nothing, tenantA) // the first is back, and has the turn again
				equal(s, "Behind", s.p.Stats().Behind, 1)
			})
		})
	}
}

func TestATenantsTasksMayWaitForEachOther(t *testing.T) {
	eachService(t, func(s *service) {
		for _, opts := range [][]pool.Option{nil, {oneEach}, {oneEach, pool.WithCapacity(1), pool.WithSpares(0), overloadControl}} {
			for _, workers := range []int{1, 3} {
				p := s.open(workers, opts...)
				var tree func(depth int)
				tree = func(depth int) {
					if depth > 0 {
						other := start(s.Context(), p, func() { tree(depth - 1) }, tenantA)
						s.ok(s.call(func() { tree(depth - 1) }, tenantA))
						s.ok(errOf(other.Wait()))
					}
				}
				s.takes(0, func() { s.ok(s.call(func() { tree(4) }, tenantA)) })
				s.atRest(p, totals{submitted: 31, completed: 31})
			}
		}
	})
}

func TestAWaiterRunsABackloggedTaskOutOfTurnIfThereIsNoLimit(t *testing.T) {
	eachService(t, func(s *service) {
		s.inside(s.open(1), func() {
			start(s.Context(), s.p, s.log.add("1"), tenantA)
			start(s.Context(), s.p, s.log.add("2"), tenantA)
			s.ok(s.call(s.log.add("awaited"), tenantA))
		})
		s.logs("awaited 1 2", "awaited 1 2")
	})
}

func TestAWaiterKeepsToTheLimitAndHelpsWithTheTaskThatHasTheTurn(t *testing.T) {
	eachService(t, func(s *service) {
		for _, opt := range []pool.TaskOption{noOption, sameKey, pool.Delay(time.Millisecond)} {
			p, running := s.open(2, oneEach, pool.WithSpares(0)), new(gauge)
			task := func(name string) func() { return func() { s.log.add(name)(); running.aSecond() } }
			release := s.occupy(p, 1)
			s.inside(p, func() {
				s.ok(p.Submit(s.log.add("unrelated")))
				start(s.Context(), p, task("1"), tenantA)
				start(s.Context(), p, task("2"), tenantA)
				s.ok(s.call(task("awaited"), tenantA, opt))
			})
			p.Pause()
			release()
			p.Resume()
			p.Wait()
			s.mostAtOnce(running, 1)
			if got := s.log.String(); s.limit == nil && got != "[1 awaited 2 unrelated]" && got != "[1 awaited unrelated 2]" {
				s.Errorf("the order is %v", got)
			}
		}
	})
}

func TestAWaiterBehindAKeyAndALimitIsWokenWhenTheTurnComes(t *testing.T) {
	eachService(t, func(s *service) {
		p := s.open(2, oneEach)
		s.send(sleeps(5), tenantA)
		s.send(s.log.add("1"), tenantA, sameKey)
		s.inside(p, func() { s.takes(5*time.Second, func() { s.ok(s.call(s.log.add("2"), sameKey)) }) })
		synctest.Wait()
		s.logs("1 2", "1 2")
	})
}
