package twod

import "github.com/leeway/leeway/internal/atom"

// A fifo is the 2D queue: a list of segments, with puts in the last and gets in
// the first.
type fifo[T any] struct {
	shape
	length   uint32 // of a lane within a full segment
	stride   int    // from one lane's slots to the next's
	storage  storage
	recycles bool        // the slots of drained segments are used again
	sentinel *segment[T] // follows the last segment of a sealed queue
	_        pad

	tail atom.Pointer[segment[T]] // is the last segment or the one before it, and never behind head
	head atom.Pointer[segment[T]]
	// abandonedSlots counts abandoned slots that no get has gone past.
	abandonedSlots atom.Int64
	spares         spareSegments[T]
	_              pad
}

func (q *fifo[T]) init(s shape) {
	q.shape, q.storage, q.sentinel = s, storageFor[T](), new(segment[T])
	if s.width == 1 {
		q.windowDepth = uint32(s.segmentSlots)
	}
	area := s.width * int(q.windowDepth)
	// Every goroutine enters and leaves each segment through one word, so wide ones are longer.
	least := max(s.segmentSlots, min(s.segmentSlots*s.width/8, maxRecycledSlots/2))
	q.length = uint32((least+area-1)/area) * q.windowDepth
	q.stride = wholeLines(q.length)
	q.recycles = q.storage != besideSlots && q.width*q.stride <= maxRecycledSlots
	// Many queues never see a segment's worth of items. With one lane, where no
	// bound rests on the window, the first segment can be short.
	length := q.length
	if s.width == 1 && s.firstSlots != 0 {
		length = min(length, uint32(s.firstSlots))
	}
	first := q.newSegment(0, length)
	q.head.Store(first)
	q.tail.Store(first)
}

// wholeLines rounds a number of slots up to whole cache lines.
func wholeLines(slots uint32) int { return (int(slots) + 7) &^ 7 }

func (q *fifo[T]) newSegment(index int64, length uint32) *segment[T] {
	g := &segment[T]{index: index, length: length, storage: q.storage, key: randomKey()}
	fresh := q.width * wholeLines(length)
	switch spare := q.spares.take(); {
	case spare != nil:
		// Clearing the slots only now brings them into the cache of a goroutine that puts.
		g.slots = spare.slots
		clear(g.slots)
		fresh = 4 * cacheLine / 8 // only g itself is new, and it is about this many words
	case q.storage == asPointer:
		g.slots = newPointerSlots(fresh)
	case q.storage == asWord:
		g.slots = make([]slot, fresh)
	default:
		g.slots, g.items = make([]slot, fresh), make([]T, fresh)
	}
	noteAllocation[T](fresh)
	g.puts.max.Store(min(q.windowDepth, length))
	g.gets.max.Store(min(q.windowDepth, length))
	return g
}

// put adds v, unless the queue is sealed.
func (q *fifo[T]) put(h *lanePicker, c *queueCursor[T], v T) bool {
	for {
		g := q.tail.Load()
		if !q.prepareSearch(h, c, putEnd, g) {
			continue
		}
		switch q.search(h, c, putEnd, func(m slotValue) outcome { return q.putAt(c, m, v) }) {
		case done:
			return true
		case sealed:
			return false
		}
		next := g.next.Load()
		if next == nil {
			// The new segment comes with v in it. So even if puts keep
			// abandoning each other's slots, one succeeds in each segment.
			next = q.newSegment(g.index+1, q.length)
			first := h.homeLane(&q.shape) * q.stride
			next.preload(first, v)
			if !g.next.CompareAndSwap(nil, next) {
				if q.recycles {
					next.slots[first] = slot{} // a spare must not keep v alive; v is live here, so no barrier
					q.spares.add(next)
				}
				continue
			}
			atom.Commit()
			h.shifts.Add(1)
			q.tail.CompareAndSwap(g, next)
			return true
		}
		if next == q.sentinel {
			return false
		}
		q.passTail(g, next) // fails if g is drained, in which case next is g itself
	}
}

// passTail moves the tail on from g. Every core gets here at once, and a CAS that fails would still
// take the line from all the others.
func (q *fifo[T]) passTail(g, next *segment[T]) {
	if q.tail.Load() == g {
		q.tail.CompareAndSwap(g, next)
	}
}

// maxWriterSpins is how many times a put reads a slot that another put is writing,
// before it assumes that the writer has stalled and abandons the slot. It is enough to
// outlast a few cache misses.
const maxWriterSpins = 2000

// putAt puts v in c's next slot, which held m.
func (q *fifo[T]) putAt(c *queueCursor[T], m slotValue, v T) outcome {
	s := &c.seg.slots[c.next]
	switch {
	case m == closed():
		return sealed
	case m == writing():
		for n := 0; !atom.Exploring && n < maxWriterSpins; n++ {
			if s.load() != m {
				return lost
			}
		}
	case c.tryPut(v):
		return done
	case !c.seg.clashes(v):
		return lost
	}
	if s.swap(m, abandoned()) {
		q.abandonedSlots.Add(1)
	}
	return lost
}

// get removes an item. With peek it only reports whether there is one.
func (q *fifo[T]) get(h *lanePicker, c *queueCursor[T], peek bool) (v T, ok bool) {
	for {
		g := q.head.Load()
		if !q.prepareSearch(h, c, getEnd, g) {
			continue
		}
		switch q.search(h, c, getEnd, func(m slotValue) outcome {
			switch {
			case m == abandoned():
				if g.slots[c.next].swap(m, taken()) {
					q.abandonedSlots.Add(-1)
				}
				return lost
			case peek:
				return done
			}
			if v, ok = c.tryGet(); !ok {
				return lost
			}
			return done
		}) {
		case done:
			return v, true
		case empty:
			return v, false
		}
		next := g.next.Load()
		if next == nil || next == q.sentinel {
			return v, false
		}
		q.passTail(g, next)
		if q.head.Load() == g && q.head.CompareAndSwap(g, next) {
			h.shifts.Add(1)
			g.next.Store(g)
			g.users.Add(drainedBit) // c is still a user, so it is not the last to leave yet
		}
	}
}

// frontierOf finds a lane's frontier without a queueCursor. The caller must have entered
// g, or it could race the clearing of the slots.
func (q *fifo[T]) frontierOf(g *segment[T], e end, lane int) (i int, m slotValue, within bool) {
	end := lane*q.stride + int(g.length)
	i, m = frontier(g.slots, e, lane*q.stride, end)
	return i, m, i < end
}

// seal makes every later put fail. Any number of goroutines may call it, and
// it is complete when one of them returns.
func (q *fifo[T]) seal() {
	for {
		g := enterAt(&q.tail)
		for lane := 0; lane < q.width; {
			if i, m, within := q.frontierOf(g, putEnd, lane); !within || m == closed() || g.slots[i].swap(m, closed()) {
				lane++
			}
		}
		q.leave(g)
		g.next.CompareAndSwap(nil, q.sentinel)
		next := g.next.Load()
		if next == q.sentinel {
			return
		}
		q.tail.CompareAndSwap(g, next)
	}
}

// len is exact when no operation is in progress.
func (q *fifo[T]) len() int {
	count := func(g *segment[T], e end) int64 {
		defer q.leave(g)
		// A short segment counts as the end of a full one.
		n := g.index*int64(q.width)*int64(q.length) + int64(q.length-g.length)
		for lane := range q.width {
			i, _, _ := q.frontierOf(g, e, lane)
			n += int64(i - lane*q.stride)
		}
		return n
	}
	puts := count(enterAt(&q.tail), putEnd)
	return int(max(0, puts-count(enterAt(&q.head), getEnd)-q.abandonedSlots.Load()))
}
