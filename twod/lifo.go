package twod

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

// push adds v, unless the stack is sealed. *at is the caller's lane.
func (s *lifo[T]) push(h *hopper, st *stock[T], at *int, v T) bool {
	r, n := st.alloc(v)
	l := &s.lanes[*at]
	if d := st.read(l); admits(&s.shape, s.window.word.Load(), up, d.size) {
		switch n.push(l, d, r) {
		case done:
			return true
		case lost:
			*at = h.giveWay(&s.shape, *at)
		}
	}
	return s.searchPush(h, st, at, r, n)
}

func (s *lifo[T]) searchPush(h *hopper, st *stock[T], at *int, r ref, n *node[T]) bool {
	var d descriptor
	out := s.window.search(h, &s.shape, at, up, operation{
		read: func(lane int, _ uint32) view {
			d = st.read(&s.lanes[lane])
			return view{count: d.size}
		},
		apply: func(lane int) outcome { return n.push(&s.lanes[lane], d, r) },
	})
	if out == sealed {
		st.free(r, st.chunkOf(r))
	}
	return out == done
}

// pop removes an item. *at is the caller's lane.
func (s *lifo[T]) pop(h *hopper, st *stock[T], at *int) (T, bool) {
	l := &s.lanes[*at]
	if d := st.read(l); d.size != 0 && admits(&s.shape, s.window.word.Load(), down, d.size) {
		if v, out := st.pop(l, d); out == done {
			return v, true
		}
		*at = h.giveWay(&s.shape, *at)
	}
	return s.searchPop(h, st, at, false)
}

// searchPop is pop's slow path. With peek it only reports whether there is an
// item.
func (s *lifo[T]) searchPop(h *hopper, st *stock[T], at *int, peek bool) (v T, ok bool) {
	var d descriptor
	ok = done == s.window.search(h, &s.shape, at, down, operation{
		read: func(lane int, _ uint32) view {
			d = st.read(&s.lanes[lane])
			return view{d.size, d.version, d.size == 0}
		},
		apply: func(lane int) (out outcome) {
			if peek {
				return done
			}
			v, out = st.pop(&s.lanes[lane], d)
			return out
		},
	})
	return v, ok
}
