package pool_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// isOverloaded checks Stats. A LIFO pool never is.
func (s *service) isOverloaded(want bool) {
	s.Helper()
	synctest.Wait()
	equal(s, "Overloaded", s.p.Stats().Overloaded, want && s.policy == pool.FIFO)
}

func TestAShortBurstStaysInOrder(t *testing.T) {
	eachService(t, func(s *service) {
		release := s.occupy(s.open(1, overloadControl), 1)
		s.sendAll(noOption, "1", "2", "3")
		time.Sleep(maxWait/2 - 1)
		s.isOverloaded(false)
		release()
		s.logs("1 2 3", "3 2 1")
	})
}

func TestAnOverloadedPoolStartsTheNewestUntilTheOldestHasGone(t *testing.T) {
	eachService(t, func(s *service) {
		release := s.occupy(s.open(1, overloadControl), 1)
		s.sendAll(noOption, "1")
		time.Sleep(maxWait / 2)
		s.isOverloaded(true)
		s.sendAll(noOption, "2", "3")
		release()
		s.logs("3 2 1", "3 2 1")
		s.isOverloaded(false)

		release = s.occupy(s.p, 1)
		s.send(s.never())
		time.Sleep(maxWait - 1)
		s.sendAll(noOption, "4", "5")
		s.isOverloaded(true)
		time.Sleep(time.Nanosecond)
		s.isOverloaded(false)
		release()
		s.logs("3 2 1 4 5", "3 2 1 5 4")
	})
}

func TestASlowKeyOrTenantDoesNotOverloadThePool(t *testing.T) {
	eachService(t, func(s *service) {
		for _, slow := range []pool.TaskOption{sameKey, pool.Tenant("slow")} {
			p, stuck := s.open(2, overloadControl, pool.WithTenantLimit(1)), s.latch()
			s.send(stuck.wait, slow)
			s.send(nothing, slow)
			time.Sleep(maxWait - 1)
			release := s.occupy(p, 1)
			s.sendAll(noOption, "1", "2")
			s.isOverloaded(false)
			release()
			synctest.Wait()
			stuck.open()
			s.logs("1 2", "2 1")
		}
	})
}

func TestOtherTasksKeepTheirPlacesUnderOverload(t *testing.T) {
	eachService(t, func(s *service) {
		release := s.occupy(s.open(1, overloadControl), 1)
		for _, names := range [][2]string{{"1", "a"}, {"2", "b"}, {"3", "c"}} {
			s.sendAll(noOption, names[0])
			s.ok(s.p.Submit(s.log.add(names[1])))
		}
		time.Sleep(maxWait / 2)
		release()
		s.logs("3 a 2 b 1 c", "c 3 b 2 a 1")
	})
}

func TestPrioritiesAndKeysHoldUnderOverload(t *testing.T) {
	eachService(t, func(s *service) {
		release := s.occupy(s.open(1, overloadControl, pool.WithPriorities(2)), 1)
		s.sendAll(pool.Priority(0), "urgent1", "urgent2")
		s.sendAll(noOption, "old")
		s.sendAll(sameKey, "1", "2", "3")
		time.Sleep(maxWait / 2)
		release()
		s.logs("urgent2 urgent1 1 old 2 3", "urgent2 urgent1 1 2 3 old")
	})
}

// The plain tasks' backlog is longer than maxWait, so no task of Start could wait it out.
func TestNeitherKindOfTaskStarvesTheOther(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1, overloadControl)
		var plain, started counter
		const seconds = 600
		for range seconds {
			start(r.Context(), p, func() { started.task(); sleeps(1)() })
			r.ok(p.Submit(func() { plain.task(); sleeps(1)() }))
			r.ok(p.Submit(func() { plain.task(); sleeps(1)() }))
			start(r.Context(), p, func() { started.task(); sleeps(1)() })
			sleeps(1)()
		}
		if r.policy == pool.FIFO && min(plain.Load(), started.Load()) < seconds/10 {
			r.Errorf("%d plain tasks ran, and %d of Start", plain.Load(), started.Load())
		}
		p.Wait()
		equal(r, "the plain tasks that ran", plain.Load(), 2*seconds)
	})
}

func TestABacklogDoesNotKeepItsWorkerUnderOverload(t *testing.T) {
	eachService(t, func(s *service) {
		for _, busy := range [][]pool.TaskOption{{pool.Tenant("busy")}, {pool.Tenant("busy"), sameKey}} {
			s.open(1, overloadControl)
			s.send(sleeps(40), busy...)
			quiet := s.send(nothing, pool.Tenant("quiet"))
			sleeps(39)()
			for range 30 {
				s.send(sleeps(1), busy...)
			}
			s.isOverloaded(true)
			s.takes(time.Second, func() { s.ok(<-quiet) })
		}
	})
}

func TestABacklogIsNotStarvedByNewerTasksUnderOverload(t *testing.T) {
	eachService(t, func(s *service) {
		stuck := s.latch()
		s.open(1, overloadControl)
		s.send(stuck.wait, sameKey)
		s.sendAll(sameKey, "a", "b")
		s.sendAll(noOption, "1", "2", "3", "4")
		time.Sleep(maxWait / 2)
		stuck.open()
		s.logs("4 a 3 b 2 1", "a b 4 3 2 1")
	})
}
