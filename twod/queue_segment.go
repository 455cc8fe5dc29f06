package twod

import "github.com/leeway/leeway/internal/atom"

// A segment holds the next slots of every lane of a queue, a whole number of windows
// for each. Along a lane the slots read: taken, then items (or abandoned), then at
// most one writing or closed, then nil.
//
// A lane's put frontier is the first slot that no put has finished with, and its get
// frontier is the first that is not taken. Their indices serve as the lane's put and
// get counts, which so need no words of their own.
type segment[T any] struct {
	slots []slot // lane by lane
	items []T    // beside the slots; nil if a T is one pointer
	index int64  // how many segments came before
	// length is how many slots each lane has. It is the queue's length, except
	// in a short first segment.
	length uint32

	// next is nil, the next segment, or the queue's sentinel. Once this segment is
	// drained it is the segment itself, so that an idle cursor that still
	// points here keeps no others alive.
	next atom.Pointer[segment[T]]
	// users counts those who may touch the slots, and has drainedBit. See enter.
	users atom.Int64
	_     pad

	puts, gets decoupledWindow
}

// fill puts v in slot i, if that is still free.
func (g *segment[T]) fill(i int, v T) (ok bool) {
	switch s := &g.slots[i]; {
	case g.items == nil:
		ok = s.swap(nil, encodeItem(v))
	case s.swapNoBarrier(nil, writing()):
		g.items[i] = v
		if ok = s.swapNoBarrier(writing(), filled()); !ok {
			var zero T
			g.items[i] = zero // nobody reads beside a slot that was never filled
		}
	}
	if ok {
		atom.Commit()
	}
	return ok
}

// preload puts v in slot i of a segment that is not yet shared.
func (g *segment[T]) preload(i int, v T) {
	if g.items == nil {
		g.slots[i].p = encodeItem(v)
		return
	}
	g.slots[i].p, g.items[i] = filled(), v
}

// take removes the item m from slot i, if it is still there.
func (g *segment[T]) take(i int, m slotValue) (v T, ok bool) {
	switch s := &g.slots[i]; {
	case g.items == nil && s.swap(m, taken()):
		v = decodeItem[T](m)
	case g.items != nil && s.swapNoBarrier(m, taken()):
		v, g.items[i] = g.items[i], v
	default:
		return v, false
	}
	atom.Commit()
	return v, true
}

// An end is the side of a lane at which puts, or gets, happen.
type end bool

const (
	putEnd end = true
	getEnd end = false
)

// behind reports whether the frontier has gone past a slot.
func (e end) behind(m slotValue) bool {
	if e == putEnd {
		return !unused(m)
	}
	return m == taken()
}

// frontier returns the first of slots[lo:hi] that e has not gone past, with its
// content, or hi. It must have gone past all before lo. The result was true when
// that slot was read.
func frontier(slots []slot, e end, lo, hi int) (int, slotValue) {
	// The frontier is usually at lo or close to it, so search in growing strides.
	for stride := 0; lo < hi; {
		i := min(lo+stride, hi-1)
		m := slots[i].load()
		switch {
		case e.behind(m):
			lo, stride = i+1, 2*stride+1
		case i == lo:
			return i, m
		default:
			stride = (i - lo) / 4
		}
	}
	return hi, taken()
}
