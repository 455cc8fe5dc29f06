package twod

import (
	"time"

	"github.com/leeway/leeway/internal/atom"
)

// An Elastic is a [Queue] or a [Stack] that can change its shape while in use,
// and be closed. It is lock-free, and is what a scheduler needs of a
// ready-queue.
//
// Items that were put under different shapes are in strict order with one
// another. So each item keeps the bound under which it was put.
type Elastic[T any] struct {
	newest  atom.Pointer[generation[T]]
	oldest  atom.Pointer[generation[T]] // is set only for a queue
	arena   *arena[T]                   // is set only for a stack
	cursors cursors[elasticCursor[T]]
	kind    kind
	watch   func(Sample)
	created time.Time
}

// NewElasticQueue returns an empty Elastic that orders items as [NewQueue]'s
// result does.
func NewElasticQueue[T any](k int, opts ...Option) (*Elastic[T], error) {
	return newElastic[T](queueKind, k, opts)
}

// NewElasticStack returns an empty Elastic that orders items as [NewStack]'s
// result does.
func NewElasticStack[T any](k int, opts ...Option) (*Elastic[T], error) {
	return newElastic[T](stackKind, k, opts)
}

func newElastic[T any](kd kind, k int, opts []Option) (*Elastic[T], error) {
	s, err := newShape(kd, k, opts)
	if err != nil {
		return nil, err
	}
	e := &Elastic[T]{kind: kd, created: time.Now()}
	if kd.coupled {
		e.arena = newArena[T](s.layout)
	}
	e.newest.Store(e.newGeneration(s))
	if !kd.coupled {
		e.oldest.Store(e.newest.Load())
	}
	e.cursors.largeItems = isLarge[T]()
	e.cursors.init(func(c *elasticCursor[T], id int) { c.id, c.cache = id, newNodeCache(e.arena) })
	return e, nil
}

// Put adds v. It returns false, and adds nothing, only after Close. On a full
// stack it panics, as [Stack.Push] does.
func (e *Elastic[T]) Put(v T) bool {
	var l *sharedCursor[elasticCursor[T]]
	if table, id := e.cursors.load(), pin(); e.cursors.serves(table, id) {
		l = table[id]
	} else {
		l = e.cursors.find()
	}
	switch c := &l.cursor; {
	case c.puts.atPointer() && c.puts.putPointer(toPointer(v)):
	case c.stack != nil && c.tryPush(v):
	case !e.put(c, v):
		l.release()
		e.panicUnlessClosed()
		return false
	case c.isContended():
		c.added.Add(1)
		e.sample(l)
		return true
	}
	if l.cursor.added.Add(1)%sampleEvery == 0 {
		e.sample(l)
		return true
	}
	l.release()
	return true
}

// PutAll adds the items in order, filling runs of a lane, and returns how many
// it added: all of them, unless Close intervenes.
func (e *Elastic[T]) PutAll(items []T) (n int) {
	for open := true; open && n < len(items); {
		// The caller cannot be preempted while it has the cursor, so give it
		// back at each sample.
		l := e.cursors.borrow()
		c, start := &l.cursor, n
		end := min(len(items), n+int(sampleEvery-c.added.Load()%sampleEvery))
		if e.cursors.largeItems { // each put allocates
			end = n + 1
		}
		n += e.putRun(c, items[n:end])
		open = n == end
		if c.added.Add(uint64(n-start))%sampleEvery == 0 && open {
			e.sample(l)
		} else {
			l.release()
		}
	}
	if n < len(items) {
		e.panicUnlessClosed()
	}
	return n
}

// panicUnlessClosed is called after a put has failed, and the cursor is released. If
// the Elastic is open, the cause was a full stack.
func (e *Elastic[T]) panicUnlessClosed() {
	if !e.newest.Load().final {
		panic(errStackFull)
	}
}

func (e *Elastic[T]) putRun(c *elasticCursor[T], items []T) int {
	for i, v := range items {
		switch {
		case c.puts.atPointer() && c.puts.putPointer(toPointer(v)):
		case c.stack != nil && c.tryPush(v):
		case !e.put(c, v):
			return i
		}
	}
	return len(items)
}

// Take removes an item, and returns false only if there was none. It prefers
// lanes as r says, and so do later Puts from the same processor; r may be nil.
func (e *Elastic[T]) Take(r *Route) (T, bool) {
	var l *sharedCursor[elasticCursor[T]]
	if table, id := e.cursors.load(), pin(); e.cursors.serves(table, id) {
		l = table[id]
	} else {
		l = e.cursors.find()
	}
	switch c := &l.cursor; {
	case c.route != r.content():
	case (c.removed.Load()+1)%sampleEvery == 0: // a sample is due, which take reports
	case c.gets.atPointer():
		if p := c.gets.peekPointer(); isItem(slotValue(p)) && c.gets.takePointer(p) {
			c.removed.Add(1)
			l.release()
			return fromPointer[T](p), true
		}
	case c.stack != nil:
		if v, ok := c.tryPop(); ok {
			c.removed.Add(1)
			l.release()
			return v, true
		}
	}
	return e.take(l, r)
}

// take is the slow path of Take. It releases the cursor.
func (e *Elastic[T]) take(l *sharedCursor[elasticCursor[T]], r *Route) (v T, ok bool) {
	c := &l.cursor
	if c.route != r.content() {
		c.Follow(r)
		c.stack = nil
	}
	if !c.gets.knownEmpty() {
		v, ok = e.get(c, false)
	}
	if ok && (c.removed.Add(1)%sampleEvery == 0 || c.isContended()) {
		e.sample(l)
	} else {
		l.release()
	}
	return v, ok
}

// Empty reports whether there was no item, at some instant during the call.
func (e *Elastic[T]) Empty() bool {
	l := e.cursors.borrow()
	gets := &l.cursor.gets
	ok := gets.next < gets.end && isItem(gets.seg.slots[gets.next].load())
	if !ok && !gets.knownEmpty() {
		_, ok = e.get(&l.cursor, true)
	}
	l.release()
	return !ok
}

func (e *Elastic[T]) get(c *elasticCursor[T], peek bool) (T, bool) {
	if e.arena == nil {
		return e.dequeue(c, peek)
	}
	return e.pop(c, peek)
}

// Reshape takes a new k and options, which hold for every item put after it
// returns. After Close it changes nothing.
func (e *Elastic[T]) Reshape(k int, opts ...Option) error {
	s, err := newShape(e.kind, k, opts)
	if err == nil {
		e.replace(e.newGeneration(s))
	}
	return err
}

// Close makes every later Put fail. The items that are there can still be
// taken.
func (e *Elastic[T]) Close() {
	s := shape{width: 1, depth: 1, windowDepth: 1, layout: layout{segmentSlots: 1}}
	g := e.newGeneration(s)
	g.final, g.shape = true, e.newest.Load().shape
	e.replace(g)
}

// Bound returns the guarantee for items put now.
func (e *Elastic[T]) Bound() int { return e.newest.Load().shape.bound }

// Width returns the number of lanes for items put now.
func (e *Elastic[T]) Width() int { return e.newest.Load().shape.width }

// Depth returns the depth for items put now.
func (e *Elastic[T]) Depth() int { return e.newest.Load().shape.depth }

// Len returns the number of items. It is exact when no operation is in
// progress.
func (e *Elastic[T]) Len() int {
	var n uint64
	for c := range e.cursors.all() {
		n += c.added.Load() - c.removed.Load()
	}
	return int(max(0, int64(n)))
}
