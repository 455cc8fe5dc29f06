package pool_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"strconv"

	"github.com/leeway/leeway/pool"
)

// act makes one random call that queues tasks.
func (s *storm) act(random *rand.Rand, depth int, mayWait bool) {
	pay := func() { s.owed.Add(-1) }
	plain := func(submit func(func()) error) {
		t := s.task(random, depth, pay)
		s.answered(submit(t.run), t)
	}
	kinds := 6
	if mayWait {
		kinds = 11
	}
	switch random.IntN(kinds) {
	case 0:
		plain(s.p.Submit)
	case 1:
		plain(s.p.TrySubmit)
	case 2:
		plain(func(f func()) error { return s.p.SubmitContext(soon(), f) })
	case 3:
		plain(func(f func()) error { return s.p.SubmitPriority(random.IntN(3), f) })
	case 4:
		var (
			tickets []*ticket
			batch   []func()
		)
		for range random.IntN(7) {
			t := s.task(random, depth, pay)
			tickets, batch = append(tickets, t), append(batch, t.run)
		}
		s.answered(s.p.SubmitBatch(batch), tickets...)
	case 5:
		s.keyed(random, depth, pay)
	case 6:
		s.ok(s.p.Blocking(func() { runtime.Gosched(); s.act(random, depth-1, true) }))
	case 7:
		s.future(random, depth)
	case 8, 9:
		s.group(random, depth)
	case 10:
		s.forEach(random, depth)
	}
}

func (s *storm) keyed(random *rand.Rand, depth int, pay func()) {
	n := random.IntN(len(s.keys))
	key := &s.keys[n]
	if !key.TryLock() { // its holder may be waiting for this worker to make room
		return
	}
	defer key.Unlock()
	key.issued++
	turn := key.issued
	t := s.task(random, depth, func() {
		if pay(); turn <= key.last {
			s.Errorf("a key's task %d ran after its task %d", turn, key.last)
		}
		key.last = turn
	})
	s.answered(s.p.SubmitKeyed(strconv.Itoa(n), t.run), t)
}

func (s *storm) future(random *rand.Rand, depth int) {
	t, want := s.task(random, depth, nothing), random.Int()
	f := pool.Async(s.p, returns(want, t.run))
	if random.IntN(3) == 0 {
		if s.expect(errOf(f.WaitContext(soon()))); random.IntN(2) == 0 {
			return
		}
	}
	got, err := f.Wait()
	s.expect(err)
	if s.finishedBefore("a future", t, err); err == nil {
		equal(s, "a future's value", got, want)
	}
}

func (s *storm) group(random *rand.Rand, depth int) {
	parent := context.Background()
	if random.IntN(8) == 0 {
		parent = soon()
	}
	g, _ := s.p.Group(parent)
	g.SetLimit(pick(random, -1, -1, 1, 3))
	var tickets []*ticket
	for range random.IntN(6) {
		first := nothing
		if s.tasksWait && random.IntN(4) == 0 {
			child := s.task(random, 0, nothing)
			s.offered.Add(-1) // not yet
			first = func() { s.offered.task(); g.Go(succeeds(child.run)) }
		}
		t := s.task(random, depth, first)
		result := pick(random, append(make([]error, 15), errBoom)...)
		g.Go(func() error { t.run(); return result })
		tickets = append(tickets, t)
	}
	if random.IntN(4) == 0 {
		s.expect(g.WaitContext(soon()))
	}
	err := g.Wait()
	s.expect(err)
	for _, t := range tickets {
		s.finishedBefore("a group", t, err)
	}
}

// forEach has one item, since how many tasks more would make is not promised.
func (s *storm) forEach(random *rand.Rand, depth int) {
	t := s.task(random, depth, nothing)
	err := pool.ForEach(context.Background(), s.p, []*ticket{t}, func(_ context.Context, t *ticket) error {
		t.run()
		return nil
	})
	s.expect(err)
	s.finishedBefore("ForEach", t, err)
}
