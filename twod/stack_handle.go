package twod

import (
	"runtime"

	"github.com/leeway/leeway/internal/atom"
)

// Handle returns a view of the stack for one goroutine at a time.
func (s *Stack[T]) Handle() *StackHandle[T] {
	h := newPadded[StackHandle[T]]()
	s.cursors.setUpHandle(&h.stackCursor)
	h.lease.start(h.cache)
	return h
}

// A StackHandle is one goroutine's view of a [Stack]. It sticks to its lane,
// holds no items, and needs no closing. A copy of it is another handle.
type StackHandle[T any] struct {
	stackCursor[T]
	lease lease[T]
}

// Most pushes use the node after the top one in the hot chunk, and most pops leave
// the one before it on top. Push and Pop spell out that case of tryPush and tryPop,
// because a further call would add about a fifth to its cost.

// Push is [Stack.Push].
func (h *StackHandle[T]) Push(v T) {
	if h.lease.valid() && !h.awayFromHome {
		s, hot := h.stack, &h.cache.hot
		l := &s.lanes[h.lane]
		d := h.cache.read(l)
		if r := d.ref() + 1; hot.has(r) && admits(&s.shape, s.window.word.Load(), up, d.size()) {
			n := &hot.chunk.nodes[r.index()]
			n.item = v
			if l.swapAdjacent(d, n.over(d, r)) {
				atom.Commit()
				hot.nodes &^= 1 << r.index()
				runtime.KeepAlive(h)
				return
			}
			n.take()
			h.hop()
		}
	}
	h.pushAnyNode(v)
}

func (h *StackHandle[T]) pushAnyNode(v T) {
	if !h.lease.valid() {
		h.cache = h.lease.replace(h.cache)
	}
	if !h.tryPush(v) && h.push(v) != done {
		panic(errStackFull)
	}
	h.forgetLoss()
	runtime.KeepAlive(h)
}

// Pop is [Stack.Pop].
func (h *StackHandle[T]) Pop() (T, bool) {
	if h.lease.valid() {
		s, hot := h.stack, &h.cache.hot
		l := &s.lanes[h.lane]
		d := h.cache.read(l)
		if r := d.ref(); r.chunkID() == hot.id && hot.nodes != 0 && admits(&s.shape, s.window.word.Load(), down, d.size()) {
			n := &hot.chunk.nodes[r.index()]
			if next := n.under(d); d.adjacent(next) {
				if l.swapAdjacent(d, next) {
					atom.Commit()
					hot.nodes |= 1 << r.index()
					v := n.take()
					runtime.KeepAlive(h)
					return v, true
				}
				h.hop()
			}
		}
	}
	return h.popAnyNode()
}

func (h *StackHandle[T]) popAnyNode() (T, bool) {
	if !h.lease.valid() {
		h.cache = h.lease.replace(h.cache)
	}
	v, ok := h.tryPop()
	if !ok {
		v, ok = h.pop(h.stack, &h.lane, false)
	}
	h.forgetLoss()
	runtime.KeepAlive(h)
	return v, ok
}

// Follow moves the handle to the home lane of r, and makes it hop to near lanes
// first. A nil route treats all lanes as equally near.
func (h *StackHandle[T]) Follow(r *Route) {
	h.lanePicker.Follow(r)
	h.enter(h.stack)
}

// Lanes returns the lane that the handle is on, for puts and gets alike.
func (h *StackHandle[T]) Lanes() (put, get int) { return h.lane, h.lane }
