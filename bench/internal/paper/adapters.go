package paper

import (
	"github.com/leeway/leeway/bench/internal/paper/rival"
	"github.com/leeway/leeway/twod"
)

// Each of twod's handles gets an adapter of its own, so that every design pays
// for exactly one indirect call.

type (
	item = *rival.Item
	side = rival.Side
)

// A follower is a handle that can prefer the lanes of its NUMA node.
type follower interface{ Follow(*twod.Route) }

type queueHandle struct{ *twod.QueueHandle[item] }

func newQueueHandle(s *twod.Queue[item]) rival.Handle { return queueHandle{s.Handle()} }

func (h queueHandle) Put(_ side, it item) int64 {
	h.Enqueue(it)
	return 0
}

func (h queueHandle) Get(side) (item, int64, bool) {
	it, ok := h.Dequeue()
	return it, 0, ok
}

type stackHandle struct{ *twod.StackHandle[item] }

func newStackHandle(s *twod.Stack[item]) rival.Handle { return stackHandle{s.Handle()} }

func (h stackHandle) Put(_ side, it item) int64 {
	h.Push(it)
	return 0
}

func (h stackHandle) Get(side) (item, int64, bool) {
	it, ok := h.Pop()
	return it, 0, ok
}

type decoupledStackHandle struct {
	*twod.DecoupledStackHandle[item]
}

func newDecoupledStackHandle(s *twod.DecoupledStack[item]) rival.Handle {
	return decoupledStackHandle{s.Handle()}
}

func (h decoupledStackHandle) Put(_ side, it item) int64 {
	h.Push(it)
	return 0
}

func (h decoupledStackHandle) Get(side) (item, int64, bool) {
	it, ok := h.Pop()
	return it, 0, ok
}

type dequeHandle struct{ *twod.DequeHandle[item] }

func newDequeHandle(s *twod.Deque[item]) rival.Handle { return dequeHandle{s.Handle()} }

func (h dequeHandle) Put(s side, it item) int64 {
	if s == rival.Left {
		h.PushLeft(it)
	} else {
		h.PushRight(it)
	}
	return 0
}

func (h dequeHandle) Get(s side) (it item, _ int64, ok bool) {
	if s == rival.Left {
		it, ok = h.PopLeft()
	} else {
		it, ok = h.PopRight()
	}
	return it, 0, ok
}

type counterHandle struct{ *twod.CounterHandle }

func newCounterHandle(s *twod.Counter) rival.Handle { return counterHandle{s.Handle()} }

func (h counterHandle) Put(side, item) int64 { return h.Inc() }

func (h counterHandle) Get(side) (item, int64, bool) {
	n, ok := h.Dec()
	return nil, n, ok
}

type decoupledCounterHandle struct{ *twod.DecoupledCounterHandle }

func newDecoupledCounterHandle(s *twod.DecoupledCounter) rival.Handle {
	return decoupledCounterHandle{s.Handle()}
}

func (h decoupledCounterHandle) Put(side, item) int64 { return h.Inc() }

func (h decoupledCounterHandle) Get(side) (item, int64, bool) {
	n, ok := h.Dec()
	return nil, n, ok
}
