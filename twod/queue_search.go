package twod

// prepareSearch readies a cursor, whose fast path has failed, for a search of g. It
// reports false if g has been drained meanwhile, and the caller must start again.
func (q *fifo[T]) prepareSearch(h *lanePicker, c *queueCursor[T], e end, g *segment[T]) bool {
	if c.seg != g {
		if c.seg != nil {
			q.leave(c.seg)
		}
		c.slotRange, c.seg, c.position = slotRange{}, nil, position{}
		if !g.enter() {
			return false
		}
		if cap(c.seen) < q.width {
			c.seen = make([]int32, q.width, q.width+cacheLine/4)
		}
		c.seg, c.key, c.oneLane, c.seen = g, g.key, q.width == 1, c.seen[:q.width]
		clear(c.seen)
	} else if c.end != 0 {
		c.seen[c.lane] = int32(c.next)
		if c.next < c.end && e.behind(g.slots[c.next].load()) {
			// Another goroutine has used the slot that was next.
			c.lane = h.hopAfterConflict(&q.shape, c.lane)
		}
		c.setRange(0, 0)
	}
	return true
}

// search finds a frontier slot in c's segment that the window admits, makes it
// c's next, and calls apply with its content.
func (q *fifo[T]) search(h *lanePicker, c *queueCursor[T], e end, apply func(slotValue) outcome) outcome {
	if q.width == 1 {
		return q.searchOnlyLane(h, c, e, apply)
	}
	var (
		i, end int
		m      slotValue
	)
	window := &c.seg.gets
	if e == putEnd {
		window = &c.seg.puts
	}
	out := window.search(h, &q.shape, &c.position, operation{
		read: func(lane int, limit uint32) laneView {
			base := lane * q.stride
			end = base + int(limit)
			i = max(int(c.seen[lane]), end-int(q.windowDepth))
			// Most lanes that a long search visits are used up, which the last slot shows in one miss.
			if i < end && e.behind(c.seg.slots[end-1].load()) {
				i = end
			}
			i, m = frontier(c.seg.slots, e, i, end)
			c.seen[lane] = int32(i)
			// A lane whose gets have reached max is reported as empty, without a look
			// beyond. The search believes that only if another lane is empty below
			// max. Then the put window has not shifted, so nothing lies beyond.
			return laneView{uint32(i - base), uint32(i), e == getEnd && (i == end || unused(m))}
		},
		apply: func(int) outcome {
			c.setRange(i, end)
			return apply(m)
		},
	}, searchOptions{limit: c.seg.length})
	if out != done {
		c.setRange(0, 0)
	}
	return out
}

// searchOnlyLane is search for a strict queue, whose window is the whole segment. A
// nearly empty queue needs it each time the caller's processor changes. After empty, c
// is left at the frontier, for knownEmpty.
func (q *fifo[T]) searchOnlyLane(h *lanePicker, c *queueCursor[T], e end, apply func(slotValue) outcome) outcome {
	defer h.forgetLoss()
	for i, end := int(c.seen[0]), int(c.seg.length); ; h.hopAfterLoss(&q.shape, 0) {
		var m slotValue
		i, m = frontier(c.seg.slots, e, i, end)
		c.setRange(i, end)
		switch {
		case i == end:
			return atLimit
		case e == getEnd && unused(m):
			return empty
		}
		if out := apply(m); out != lost {
			return out
		}
	}
}
