package twod

import "github.com/leeway/leeway/internal/atom"

// A generation is an [Elastic]'s queue or stack of one shape. Puts go to the
// newest. It is replaced in three steps, which anyone who meets a sealed lane
// helps to finish: name the successor, seal every lane, move newest.
type generation[T any] struct {
	shape *shape
	queue *fifo[T] // one of these two is set
	stack *lifo[T]
	final bool // Close made it, and sealed it before anyone could put to it

	successor atom.Pointer[generation[T]]
	// older leads to the stacks that may still hold items. They are sealed,
	// so one that is found empty stays so, and can be cut out.
	older atom.Pointer[generation[T]]

	reserve reserve[T] // of the queue
}

func (e *Elastic[T]) newGeneration(s shape) *generation[T] {
	if e.arena == nil {
		q := new(fifo[T])
		q.init(s)
		return &generation[T]{shape: &q.shape, queue: q}
	}
	cache := new(lifo[T])
	cache.init(s)
	return &generation[T]{shape: &cache.shape, stack: cache}
}

func (g *generation[T]) seal(cache *nodeCache[T]) {
	if g.queue != nil {
		g.queue.seal()
	} else {
		cache.seal(g.stack.lanes)
	}
}

// replace makes next the newest generation, and reports false if the newest is
// final.
func (e *Elastic[T]) replace(next *generation[T]) bool {
	cache := &nodeCache[T]{arena: e.arena}
	if next.final {
		next.seal(cache)
	}
	for {
		g := e.newest.Load()
		if g.final {
			return false
		}
		if g.stack != nil {
			next.older.Store(g)
		}
		won := g.successor.CompareAndSwap(nil, next)
		e.finishReplacing(g, cache)
		if won {
			e.unlink(g, next)
			return true
		}
	}
}

// unlink drops g, which next has replaced, from the chain of stacks if it is empty.
// Otherwise a stack that never empties would keep every generation that it has had.
func (e *Elastic[T]) unlink(g, next *generation[T]) {
	if g.stack == nil {
		return
	}
	g.successor.Store(g) // lets go of next, but is not nil, so nobody names another successor
	// Pops cut out only the empty stacks that they reach.
	if stackLen(e.arena, g.stack.lanes) == 0 {
		next.older.CompareAndSwap(g, g.older.Load())
	}
}

// finishReplacing finishes replacing g, whose successor is named.
func (e *Elastic[T]) finishReplacing(g *generation[T], cache *nodeCache[T]) {
	g.seal(cache)
	e.newest.CompareAndSwap(g, g.successor.Load())
}

// An elasticCursor is one processor's position in an [Elastic].
type elasticCursor[T any] struct {
	// A queue's cursors need no check of their generation: a sealed lane
	// fails a put, and a drained one fails a get.
	queueEnds[T]

	stackCursor[T] // in the newest stack that it has seen, if any
	olderLane      int

	added, removed atom.Owned
	sampled        Sample // the totals at the last sample
}

// on moves the cursor to a stack, unless it is there.
func (c *elasticCursor[T]) on(s *lifo[T]) *stackCursor[T] {
	if c.stack != s {
		c.enter(s)
	}
	return &c.stackCursor
}

// put adds v, unless the Elastic is closed or is a full stack.
func (e *Elastic[T]) put(c *elasticCursor[T], v T) bool {
	if c.puts.pointerSlots == nil && c.puts.tryPut(v) {
		return true
	}
	for {
		g := e.newest.Load()
		switch {
		case g.final:
			return false
		case g.stack != nil:
			if out := c.on(g.stack).push(v); out != sealed {
				return out == done
			}
		case g.queue.put(&c.lanePicker, &c.puts, v):
			return true
		}
		e.finishReplacing(g, c.cache)
	}
}

// dequeue takes from the oldest generation that has items.
func (e *Elastic[T]) dequeue(c *elasticCursor[T], peek bool) (v T, ok bool) {
	if !peek {
		if v, ok = c.gets.tryGet(); ok {
			return v, true
		}
	}
	for {
		g := e.oldest.Load()
		replaced := e.newest.Load() != g
		if v, ok = g.queue.get(&c.lanePicker, &c.gets, peek); ok {
			return v, true
		}
		switch {
		case replaced: // so g was sealed before it was found empty
			e.oldest.CompareAndSwap(g, g.successor.Load())
		case e.newest.Load() == g:
			return v, false
		}
	}
}

// pop takes from the newest generation that has items.
//
// Pushes may arrive after it has seen the newest generation empty, and before it takes
// an older item. That is still linearizable, because older generations change only by
// such pops. This pop takes effect at the last instant at which the newest was seen
// empty, by it or by a pop that took an older item before it.
func (e *Elastic[T]) pop(c *elasticCursor[T], peek bool) (v T, ok bool) {
	var g *generation[T]
	for newest := e.newest.Load(); g != newest; newest = e.newest.Load() {
		g = newest
		if v, ok = c.on(g.stack).pop(g.stack, &c.lane, peek); ok {
			return v, true
		}
	}
	for old := g.older.Load(); old != nil; old = g.older.Load() {
		if c.olderLane >= old.shape.width {
			c.olderLane = 0
		}
		if v, ok = c.pop(old.stack, &c.olderLane, peek); ok {
			return v, true
		}
		g.older.CompareAndSwap(old, old.older.Load())
	}
	return v, false
}
