package twod

import (
	"unsafe"

	"github.com/leeway/leeway/internal/atom"
)

// A slot is one position in a queue's lane. It is used once in a segment, so a CAS on
// it cannot be fooled by a value that comes back:
//
//	free → item → taken                   an item that fits in the slot
//	free → writing → filled → taken       any other item, stored beside the slots
//	free → writing → abandoned → taken    the same, when the put was too slow
//	free → abandoned → taken              a word that would have read as a state
//	free or writing → closed              the lane takes no more puts
type slot struct{ word slotValue }

// A slotValue is a slot's content: an item, or one of the states below. It does not keep
// an item alive.
type slotValue uintptr

const slotSize = unsafe.Sizeof(slot{})

const free slotValue = 0

// The other states are the addresses of these bytes, which no item that is a pointer can
// have, and which the collector ignores.
var states [5]byte

func writing() slotValue   { return slotValue(unsafe.Pointer(&states[0])) }
func closed() slotValue    { return slotValue(unsafe.Pointer(&states[1])) }
func taken() slotValue     { return slotValue(takenPointer()) }
func abandoned() slotValue { return slotValue(unsafe.Pointer(&states[3])) }
func filled() slotValue    { return slotValue(filledPointer()) }

func takenPointer() unsafe.Pointer  { return unsafe.Pointer(&states[2]) }
func filledPointer() unsafe.Pointer { return unsafe.Pointer(&states[4]) }

// unused reports whether no put has yet gone past a slot.
func unused(m slotValue) bool { return m == free || m == writing() || m == closed() }

// isItem reports whether a slot's content is itself an item, and not a state.
func isItem(m slotValue) bool { return m != free && m-writing() >= slotValue(len(states)) }

func (s *slot) load() slotValue {
	if slotSize == 4 {
		return slotValue((*atom.Uint32)(unsafe.Pointer(s)).Load())
	}
	return slotValue((*atom.Uint64)(unsafe.Pointer(s)).Load())
}

// swap has no write barrier, so neither value may point into the heap.
func (s *slot) swap(old, next slotValue) bool {
	if slotSize == 4 {
		return (*atom.Uint32)(unsafe.Pointer(s)).CompareAndSwap(uint32(old), uint32(next))
	}
	return (*atom.Uint64)(unsafe.Pointer(s)).CompareAndSwap(uint64(old), uint64(next))
}

// pointer views a slot that came from newPointerSlots.
func (s *slot) pointer() *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(s)) }

// newPointerSlots returns slots that the collector scans.
func newPointerSlots(n int) []slot {
	return unsafe.Slice((*slot)(unsafe.Pointer(unsafe.SliceData(make([]unsafe.Pointer, n)))), n)
}
