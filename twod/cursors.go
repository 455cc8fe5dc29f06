package twod

import (
	"errors"
	"iter"
	"sync/atomic"
)

var (
	errZeroValue  = errors.New("twod: the zero value is not usable; call the type's New function")
	errZeroHandle = errors.New("twod: a zero handle is not usable; call the structure's Handle method")
)

// cursors lends a cursor to a caller that has no handle, for one operation.
// Callers on one processor mostly get the same one, and so keep its lane.
type cursors[C any] struct {
	table atomic.Pointer[[]*loan[C]] // only grows; each version is immutable
	// front repeats the table's start, two dependent loads nearer.
	front   [64]atomic.Pointer[loan[C]]
	handles atomic.Uint32
	setUp   func(c *C, id int)
	// largeItems keeps front empty, so that every loan goes through find, which
	// checks the heap goal. Loans for other items then need no test of their own.
	largeItems bool
}

func (cs *cursors[C]) init(setUp func(c *C, id int)) {
	cs.setUp = setUp
	cs.table.Store(new([]*loan[C]))
}

// borrow returns a cursor that is the caller's until giveBack. It is too large to
// inline, so the scheduler's two hot paths spell it out.
func (cs *cursors[C]) borrow() *loan[C] {
	if id := uint(pin()); id < uint(len(cs.front)) {
		if l := cs.front[id].Load(); l != nil {
			return l
		}
	}
	return cs.find()
}

// grow returns a table of at least n cursors.
func (cs *cursors[C]) grow(n int) []*loan[C] {
	for {
		old := cs.table.Load()
		if len(*old) >= n {
			return *old
		}
		table := append(make([]*loan[C], 0, n), *old...)
		for len(table) < n {
			l := new(loan[C])
			cs.setUp(&l.cursor, len(table))
			table = append(table, l)
		}
		cs.table.CompareAndSwap(old, &table)
	}
}

// own returns a cursor for the caller to keep, as a handle.
func (cs *cursors[C]) own() *C {
	c := newPadded[C]()
	cs.setUpHandle(c)
	return c
}

// setUpHandle readies a zero cursor that is part of a handle.
func (cs *cursors[C]) setUpHandle(c *C) {
	if cs.setUp == nil {
		panic(errZeroValue)
	}
	cs.setUp(c, int((cs.handles.Add(1)-1)%(1<<30)))
}

// newPadded returns a zero C on its own cache lines.
func newPadded[C any]() *C { return &new(loan[C]).cursor }

// all yields the cursors that are lent. Only their counts may be read.
func (cs *cursors[C]) all() iter.Seq[*C] {
	return func(yield func(*C) bool) {
		for _, l := range *cs.table.Load() {
			if !yield(&l.cursor) {
				return
			}
		}
	}
}
