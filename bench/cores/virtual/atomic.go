package virtual

import "unsafe"

// These stand in for their namesakes in sync/atomic, and have the same sizes.
type (
	// Int32 is an atomic.Int32.
	Int32 = integer[int32]
	// Int64 is an atomic.Int64.
	Int64 = integer[int64]
	// Uint32 is an atomic.Uint32.
	Uint32 = integer[uint32]
	// Uint64 is an atomic.Uint64.
	Uint64 = integer[uint64]
	// Pointer is an atomic.Pointer.
	Pointer[T any] struct{ word[*T] }
	// Bool is an atomic.Bool.
	Bool struct {
		_ [0]uint32
		word[bool]
	}
)

type word[T comparable] struct{ v T }

func (w *word[T]) Load() T {
	atomicLoad.touch(addressOf(w), Unnamed)
	return w.v
}

func (w *word[T]) Store(v T) { Locked(w).v = v }

func (w *word[T]) Swap(v T) (old T) {
	Locked(w)
	old, w.v = w.v, v
	return old
}

func (w *word[T]) CompareAndSwap(old, next T) bool { return swapIf(Locked(&w.v), old, next) }

func swapIf[T comparable](p *T, old, next T) bool {
	if *p != old {
		return false
	}
	*p = next
	return true
}

type integer[T int32 | int64 | uint32 | uint64] struct{ word[T] }

func (w *integer[T]) Add(n T) T {
	Locked(w)
	w.v += n
	return w.v
}

func (w *integer[T]) Or(bits T) (old T) {
	Locked(w)
	old, w.v = w.v, w.v|bits
	return old
}

func (w *integer[T]) And(bits T) (old T) {
	Locked(w)
	old, w.v = w.v, w.v&bits
	return old
}

// LoadUint64 costs a plain read, since the library uses it for words that have one writer.
func LoadUint64(p *uint64) uint64 { return *Read(p, Unnamed) }

// StoreUint64 is atomic.StoreUint64.
func StoreUint64(p *uint64, v uint64) { *Locked(p) = v }

// LoadPointer is atomic.LoadPointer, which the library uses for a queue's slots.
func LoadPointer(p *unsafe.Pointer) unsafe.Pointer {
	atomicLoad.touch(addressOf(p), slotSite)
	return *p
}

// CompareAndSwapPointer is atomic.CompareAndSwapPointer, on a slot.
func CompareAndSwapPointer(p *unsafe.Pointer, old, next unsafe.Pointer) bool {
	lockedOp.touch(addressOf(p), slotSite)
	return swapIf(p, old, next)
}

// CompareAndSwapUintptr is atomic.CompareAndSwapUintptr, on a slot.
func CompareAndSwapUintptr(p *uintptr, old, next uintptr) bool {
	lockedOp.touch(addressOf(p), slotSite)
	return swapIf(p, old, next)
}
