//go:build leeway_explore

package twod

// A codec turns an item's number into a T and back.
type codec[T any] struct {
	wrap   func(int) T
	unwrap func(T) int
}

var (
	// Item 1 travels as nil, which a slot has to encode.
	boxed = codec[*int]{
		func(n int) *int {
			if n == 1 {
				return nil
			}
			return &n
		},
		func(p *int) int {
			if p == nil {
				return 1
			}
			return *p
		},
	}
	unboxed = codec[int]{func(n int) int { return n }, func(n int) int { return n }}
	doubled = codec[[2]int]{func(n int) [2]int { return [2]int{n, n} }, func(v [2]int) int { return v[1] }}
)

// oneEnded adapts a queue's or a stack's two operations.
func (p codec[T]) oneEnded(put func(T), get func() (T, bool)) *client {
	return &client{
		put: func(_ side, item int) (int, bool) { put(p.wrap(item)); return 0, true },
		get: func(side) (int, bool) { v, ok := get(); return p.unwrap(v), ok },
	}
}

func (a *client) withRouting(follow func(*Route), forget func()) *client {
	a.follow, a.forget = follow, forget
	return a
}

// nowhere is a position in no window that a test reaches.
var nowhere = position{max: 1 << 31}

func newFixture(order ordering, s *shape, size func() int, shared *client, handle func() *client) *fixture {
	return &fixture{opLog: opLog{order: order, currentShape: func(*loggedOp) *shape { return s }}, width: s.width, bound: s.bound, size: size, shared: shared, handle: handle}
}

func queueFixture[T any](p codec[T]) func(dims) *fixture {
	return func(d dims) *fixture { return queueFixtureOf(p, construct(d, NewQueue[T])) }
}

func queueFixtureOf[T any](p codec[T], q *Queue[T]) *fixture {
	return newFixture(oldestFirst, &q.shape, q.Len, p.oneEnded(q.Enqueue, q.Dequeue), func() *client {
		h := q.Handle()
		return p.oneEnded(h.Enqueue, h.Dequeue).withRouting(h.Follow, func() { h.self = nil })
	})
}

func stackFixture(d dims) *fixture {
	s := construct(d, NewStack[int])
	return newFixture(nearestFirst, &s.shape, s.Len, unboxed.oneEnded(s.Push, s.Pop), func() *client {
		h := s.Handle()
		return unboxed.oneEnded(h.Push, h.Pop).withRouting(h.Follow, nil)
	})
}

func decoupledStackFixture(d dims) *fixture {
	s := construct(d, NewDecoupledStack[int])
	return newFixture(nearestFirst, &s.shape, s.Len, unboxed.oneEnded(s.Push, s.Pop), func() *client {
		h := s.Handle()
		return unboxed.oneEnded(h.Push, h.Pop).withRouting(h.Follow, func() { h.puts, h.gets = nowhere, nowhere })
	})
}

type twoEnds interface {
	PushLeft(int)
	PushRight(int)
	PopLeft() (int, bool)
	PopRight() (int, bool)
}

func twoEnded(d twoEnds) *client {
	ends := [...]*client{left: unboxed.oneEnded(d.PushLeft, d.PopLeft), right: unboxed.oneEnded(d.PushRight, d.PopRight)}
	return &client{
		put: func(s side, item int) (int, bool) { return ends[s].put(s, item) },
		get: func(s side) (int, bool) { return ends[s].get(s) },
	}
}

func dequeFixture(d dims) *fixture { return fixtureOf(construct(d, NewDeque[int])) }

func fixtureOf(q *Deque[int]) *fixture {
	return newFixture(nearestFirst, &q.shape, q.Len, twoEnded(q), func() *client {
		h := q.Handle()
		return twoEnded(h).withRouting(h.Follow, func() { h.puts, h.gets = [2]position{nowhere, nowhere}, [2]position{nowhere, nowhere} })
	})
}

func upAndDown(inc func() int64, dec func() (int64, bool)) *client {
	return &client{
		put: func(side, int) (int, bool) { return int(inc()), true },
		get: func(side) (int, bool) { n, ok := dec(); return int(n), ok },
	}
}

func counterFixture(d dims) *fixture {
	c := construct(d, NewCounter)
	return newFixture(estimated, &c.shape, func() int { return int(c.Sum()) }, upAndDown(c.Inc, c.Dec), func() *client {
		h := c.Handle()
		return upAndDown(h.Inc, h.Dec).withRouting(h.Follow, func() { h.lane = h.homeLane(&c.shape) })
	})
}

func decoupledCounterFixture(d dims) *fixture {
	c := construct(d, NewDecoupledCounter)
	return newFixture(estimated, &c.shape, func() int { return int(c.Sum()) }, upAndDown(c.Inc, c.Dec), func() *client {
		h := c.Handle()
		return upAndDown(h.Inc, h.Dec).withRouting(h.Follow, func() { h.incs, h.decs = nowhere, nowhere })
	})
}
