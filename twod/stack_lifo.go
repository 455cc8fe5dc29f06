package twod

import "github.com/leeway/leeway/internal/atom"

// A lifo is the 2D stack with a coupled window.
type lifo[T any] struct {
	shape
	lanes  []stackLane
	_      pad
	window coupledWindow
}

func (s *lifo[T]) init(sh shape) {
	s.shape, s.lanes = sh, newStackLanes(&sh)
	s.window.init(&s.shape, 0)
}

// A stackCursor is a goroutine's lane in a lifo, and its free nodes.
type stackCursor[T any] struct {
	stack *lifo[T]
	lane  int
	// awayFromHome is set when a pop searches other lanes, and sends the next push
	// back to the home lane. Otherwise a goroutine that took one item from another's
	// lane would stay there, and the two would keep conflicting.
	awayFromHome bool
	cache        *nodeCache[T]
	lanePicker
}

// enter puts the cursor on its home lane of s.
func (c *stackCursor[T]) enter(s *lifo[T]) { c.stack, c.lane = s, c.homeLane(&s.shape) }

// tryPush is the fast path: the same lane as last time, with no search.
func (c *stackCursor[T]) tryPush(v T) bool {
	if c.cache.hot.nodes == 0 {
		c.cache.refill()
	}
	s, hot := c.stack, &c.cache.hot
	l := &s.lanes[c.lane]
	d := c.cache.read(l)
	if c.awayFromHome || hot.nodes == 0 || d.sealed() || !admits(&s.shape, s.window.word.Load(), up, d.size()) {
		return false
	}
	r, n := hot.first()
	n.item = v
	if next := n.over(d, r); d.adjacent(next) && l.swapAdjacent(d, next) || l.swap(d, next) {
		atom.Commit()
		hot.nodes &= hot.nodes - 1
		return true
	}
	n.take()
	c.hop()
	return false
}

// tryPop is the fast path of a pop. It leaves a sealed stack alone, since a newer
// one may have items.
func (c *stackCursor[T]) tryPop() (v T, ok bool) {
	s, hot := c.stack, &c.cache.hot
	l := &s.lanes[c.lane]
	d := c.cache.read(l)
	if d.size() == 0 || d.sealed() || !admits(&s.shape, s.window.word.Load(), down, d.size()) {
		return v, false
	}
	if r := d.ref(); r.chunkID() == hot.id && hot.nodes != 0 {
		n := &hot.chunk.nodes[r.index()]
		if next := n.under(d); d.adjacent(next) && l.swapAdjacent(d, next) || l.swap(d, next) {
			atom.Commit()
			hot.nodes |= 1 << r.index()
			return n.take(), true
		}
	} else if v, out := c.cache.pop(l, d); out == done {
		if !c.awayFromHome {
			c.cache.reuseNext(r)
		}
		return v, true
	}
	c.hop()
	return v, false
}

func (c *stackCursor[T]) hop() { c.lane = c.hopAfterLoss(&c.stack.shape, c.lane) }

// push adds v. It returns done, sealed or full.
func (c *stackCursor[T]) push(v T) outcome {
	var d descriptor
	s, cache := c.stack, c.cache
	if c.awayFromHome {
		c.awayFromHome = false
		c.enter(s)
	}
	r, n := cache.alloc(v)
	if n == nil {
		return full
	}
	out := s.window.search(&c.lanePicker, &s.shape, &c.lane, up, operation{
		read: func(lane int, _ uint32) laneView {
			d = cache.read(&s.lanes[lane])
			return laneView{count: d.size()}
		},
		apply: func(lane int) outcome { return n.push(&s.lanes[lane], d, r) },
	})
	if out == sealed {
		cache.free(r, cache.chunkOf(r))
	}
	return out
}

// pop removes an item from s, starting at lane *at. With peek it only reports
// whether there is one.
func (c *stackCursor[T]) pop(s *lifo[T], at *int, peek bool) (v T, ok bool) {
	var d descriptor
	cache := c.cache
	if s.width == 1 && cache.read(&s.lanes[0]).size() == 0 {
		c.forgetLoss()
		return v, false
	}
	c.awayFromHome = s.width > 1
	ok = done == s.window.search(&c.lanePicker, &s.shape, at, down, operation{
		read: func(lane int, _ uint32) laneView {
			d = cache.read(&s.lanes[lane])
			return laneView{d.size(), d.version(), d.size() == 0}
		},
		apply: func(lane int) (out outcome) {
			if peek {
				return done
			}
			v, out = cache.pop(&s.lanes[lane], d)
			return out
		},
	})
	return v, ok
}
