package twod

import (
	"unsafe"

	"github.com/leeway/leeway/internal/atom"
)

// A slotRange is the slots of one lane that the window still admitted when the cursor
// last searched: those from next up to end. A window shifts only when all its slots
// are used. So an operation that succeeds on next is inside the window, and need not
// read it again.
//
// The methods serve items that fit in a slot. They are small enough to inline, because
// calls are most of the cost of an operation.
type slotRange struct {
	next, end int
	// These are the segment's slots up to end. Only the one for the queue's storage is set.
	pointerSlots, wordSlots []slot

	key slotValue // the segment's
	// inTransit holds a pointer during its CAS, which skips the write barrier to save
	// three calls. The collector either finds the item here, or learns of it from the
	// write barrier of the store that clears the field.
	inTransit unsafe.Pointer
}

// atPointer reports whether there is a next slot, and it is for a pointer.
func (r *slotRange) atPointer() bool { return uint(r.next) < uint(len(r.pointerSlots)) }

// atWord reports whether there is a next slot, and it is for a word.
func (r *slotRange) atWord() bool { return uint(r.next) < uint(len(r.wordSlots)) }

func (r *slotRange) peekPointer() unsafe.Pointer {
	return atom.LoadPointer(r.pointerSlots[r.next].pointer())
}

func (r *slotRange) putPointer(p unsafe.Pointer) bool  { return r.swapPointer(nil, p, p) }
func (r *slotRange) takePointer(p unsafe.Pointer) bool { return r.swapPointer(p, takenPointer(), p) }

// swapPointer swaps the next slot, and goes past it. item is the one of old and next
// that may point into the heap.
func (r *slotRange) swapPointer(old, next, item unsafe.Pointer) bool {
	s := (*unsafe.Pointer)(unsafe.Pointer(&r.pointerSlots[r.next]))
	r.inTransit = item
	ok := atom.CompareAndSwapStatic(s, old, next)
	r.inTransit = nil
	if ok {
		atom.Commit()
		r.next++
	}
	return ok
}

func (r *slotRange) peekWord() slotValue { return r.wordSlots[r.next].load() }

// swapWord swaps the next slot, and goes past it.
func (r *slotRange) swapWord(old, next slotValue) bool {
	ok := r.wordSlots[r.next].swap(old, next)
	if ok {
		atom.Commit()
		r.next++
	}
	return ok
}
