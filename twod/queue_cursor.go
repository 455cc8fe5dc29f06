package twod

// A queueCursor is a goroutine's position at one end of a fifo. Most operations need
// nothing else: they are one CAS, on the slot after the last one used. It must not be
// copied, since it counts as one user of its segment.
type queueCursor[T any] struct {
	slotRange
	seg     *segment[T] // which it has entered
	oneLane bool
	position
	seen []int32 // for each lane, the furthest slot at which its frontier has been seen
}

// queueEnds is a goroutine's cursors at both ends.
type queueEnds[T any] struct{ puts, gets queueCursor[T] }

// setRange lets the fast path use the slots from next up to end.
func (c *queueCursor[T]) setRange(next, end int) {
	c.next, c.end = next, end
	switch c.seg.storage {
	case asPointer:
		c.pointerSlots = c.seg.slots[:end]
	case asWord:
		c.wordSlots = c.seg.slots[:end]
	}
}

// tryPut puts v in the next slot, if there is one and it is free.
func (c *queueCursor[T]) tryPut(v T) bool {
	switch {
	case c.atPointer():
		return c.putPointer(toPointer(v))
	case c.atWord():
		m := toWord(v) ^ c.key
		return isItem(m) && c.swapWord(free, m)
	case c.next < c.end && c.seg.fill(c.next, v):
		c.next++
		return true
	}
	return false
}

// tryGet takes the item in the next slot, if there is one.
func (c *queueCursor[T]) tryGet() (v T, ok bool) {
	switch {
	case c.atPointer():
		p := c.peekPointer()
		if p == filledPointer() {
			return v, c.takePointer(p)
		}
		if isItem(slotValue(p)) && c.takePointer(p) {
			return fromPointer[T](p), true
		}
	case c.atWord():
		if m := c.peekWord(); isItem(m) && c.swapWord(m, taken()) {
			return fromWord[T](m ^ c.key), true
		}
	case c.next < c.end:
		if v, ok = c.seg.take(c.next); ok {
			c.next++
		}
	}
	return v, ok
}

// knownEmpty is a quick test for the cursor at the get end. It reports whether the
// queue has one lane, whose next slot has never been used. The queue is then empty,
// and not sealed.
func (c *queueCursor[T]) knownEmpty() bool {
	return c.oneLane && c.next < c.end && c.seg.slots[c.next].load() == free
}
