package twod

// A Queue is an unbounded, lock-free FIFO queue, relaxed by at most Bound: a
// Dequeue passes over at most that many older items, and no item is overtaken
// by more than that many newer ones. It has one window for puts and one for
// gets, and Bound is depth × (width − 1).
//
// It is fastest when a T fits in a word: a pointer, func, map or channel, or a value
// without pointers, such as an int.
type Queue[T any] struct {
	shape
	fifo    *fifo[T] // shared with the cursors, so it stays put if the Queue is moved
	cursors cursors[QueueHandle[T]]
}

// NewQueue returns an empty queue whose Bound is at most k.
func NewQueue[T any](k int, opts ...Option) (*Queue[T], error) {
	s, err := newShape(queueKind, k, opts)
	if err != nil {
		return nil, err
	}
	f := new(fifo[T])
	f.init(s)
	q := &Queue[T]{shape: f.shape, fifo: f}
	q.cursors.largeItems = isLarge[T]()
	q.cursors.init(func(h *QueueHandle[T], id int) { h.q, h.id = f, id })
	return q, nil
}

// Enqueue adds v at the back.
func (q *Queue[T]) Enqueue(v T) {
	l := q.cursors.borrow()
	l.cursor.Enqueue(v)
	l.release()
	allowCollection()
}

// Dequeue removes an item from near the front. It returns false only if the
// queue was empty.
func (q *Queue[T]) Dequeue() (T, bool) {
	l := q.cursors.borrow()
	v, ok := l.cursor.Dequeue()
	l.release()
	return v, ok
}

// Len returns the number of items. It is exact when no operation is in
// progress.
func (q *Queue[T]) Len() int { return q.fifo.len() }

// Handle returns a view of the queue for one goroutine at a time.
func (q *Queue[T]) Handle() *QueueHandle[T] { return q.cursors.own() }

// A QueueHandle is one goroutine's view of a [Queue]. It sticks to its lanes,
// holds no items, and needs no closing. A copy of it is another handle.
type QueueHandle[T any] struct {
	q *fifo[T]
	// ends belongs to the handle at self. It is an object of its own, so that a
	// handle that is overwritten by an old copy of itself does not go back to a segment
	// that it has left.
	self *QueueHandle[T]
	ends *queueEnds[T]
	lanePicker
}

// ownEnds returns the handle's cursors. A new handle, or a copy, makes them first.
func (h *QueueHandle[T]) ownEnds() *queueEnds[T] {
	if h.self != h {
		h.self, h.ends = h, newPadded[queueEnds[T]]()
	}
	return h.ends
}

// Enqueue and Dequeue spell out the common cases of tryPut and tryGet, to save a call.

// Enqueue is [Queue.Enqueue].
func (h *QueueHandle[T]) Enqueue(v T) {
	c := &h.ownEnds().puts
	switch {
	case c.atPointer():
		if c.putPointer(toPointer(v)) {
			return
		}
	case c.atWord():
		if m := toWord(v) ^ c.key; isItem(m) && c.swapWord(free, m) {
			return
		}
	case c.tryPut(v):
		return
	}
	h.q.put(&h.lanePicker, c, v)
}

// Dequeue is [Queue.Dequeue].
func (h *QueueHandle[T]) Dequeue() (T, bool) {
	c := &h.ownEnds().gets
	if c.atPointer() {
		if p := c.peekPointer(); isItem(slotValue(p)) && c.takePointer(p) {
			return fromPointer[T](p), true
		}
	} else if c.atWord() {
		if m := c.peekWord(); isItem(m) && c.swapWord(m, taken()) {
			return fromWord[T](m ^ c.key), true
		}
	} else if v, ok := c.tryGet(); ok {
		return v, true
	}
	if c.knownEmpty() {
		var zero T
		return zero, false
	}
	return h.q.get(&h.lanePicker, c, false)
}

// Lanes returns the lanes that the handle is on for puts and for gets.
func (h *QueueHandle[T]) Lanes() (put, get int) {
	c := h.ownEnds()
	return c.puts.lane, c.gets.lane
}
