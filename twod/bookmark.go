package twod

import "github.com/leeway/leeway/internal/atom"

// A bookmark is a goroutine's position at one end of a fifo. Most operations
// need nothing else: they are one CAS, on the slot after the last one used.
type bookmark[T any] struct {
	// seg.slots[next:end] is what the window had left of the lane. A window
	// shifts only when all of it is used, so an operation that succeeds on
	// next is inside the window without reading it again.
	next, end int
	direct    []slot // seg.slots[:end] if they hold the items themselves, else nil
	seg       *segment[T]
	lone      bool // the queue has one lane
	place
	seen []int32 // for each lane, a slot that its frontier has reached
}

func (b *bookmark[T]) open(next, end int) {
	b.next, b.end = next, end
	if b.seg.items == nil {
		b.direct = b.seg.slots[:end]
	}
}

func (b *bookmark[T]) tryPut(v T) bool {
	if b.next < b.end && b.seg.fill(b.next, v) {
		b.next++
		return true
	}
	return false
}

func (b *bookmark[T]) tryGet() (v T, ok bool) {
	if b.next < b.end {
		if m := b.seg.slots[b.next].load(); holdsItem(m) {
			if v, ok = b.seg.take(b.next, m); ok {
				b.next++
			}
		}
	}
	return v, ok
}

// drained reports, of the get end, that the only lane is taken up to a slot that
// was never used. The queue is then empty, and not sealed.
func (b *bookmark[T]) drained() bool {
	return b.lone && b.next < b.end && b.seg.slots[b.next].load() == nil
}

// The rest is tryPut and tryGet for items that are pointers, in pieces small
// enough to inline. Calls are most of the cost of an operation.

// upcoming returns the next slot, or nil.
func (b *bookmark[T]) upcoming() *slot {
	if uint(b.next) < uint(len(b.direct)) {
		return &b.direct[b.next]
	}
	return nil
}

// peek returns the next slot and its content, or two nils.
func (b *bookmark[T]) peek() (*slot, mark) {
	if uint(b.next) < uint(len(b.direct)) {
		s := &b.direct[b.next]
		return s, s.load()
	}
	return nil, nil
}

// advance follows a CAS that succeeded on the next slot.
func (b *bookmark[T]) advance() {
	atom.Commit()
	b.next++
}

// reopen readies a bookmark, whose fast path has failed, for a search of g.
func (q *fifo[T]) reopen(h *hopper, b *bookmark[T], e end, g *segment[T]) {
	if b.seg != g {
		if cap(b.seen) < q.width {
			b.seen = make([]int32, q.width, q.width+cacheLine/4)
		}
		*b = bookmark[T]{seg: g, lone: q.width == 1, seen: b.seen[:q.width]}
		clear(b.seen)
		return
	}
	if b.end != 0 {
		b.seen[b.lane] = int32(b.next)
		if b.next < b.end && e.behind(g.slots[b.next].load()) {
			b.lane = h.giveWay(&q.shape, b.lane)
		}
		b.open(0, 0)
	}
}
