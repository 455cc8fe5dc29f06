//go:build leeway_explore

package atom

import (
	"sync/atomic"
	"unsafe"

	"github.com/leeway/leeway/internal/explore"
)

// Each shared word has the size and alignment of its namesake in sync/atomic.
type (
	// Bool is an [atomic.Bool] that yields before every access.
	Bool = word[bool, atomic.Bool, *atomic.Bool]
	// Int32 is the same for [atomic.Int32].
	Int32 = integer[int32, atomic.Int32, *atomic.Int32]
	// Int64 is the same for [atomic.Int64].
	Int64 = integer[int64, atomic.Int64, *atomic.Int64]
	// Uint32 is the same for [atomic.Uint32].
	Uint32 = integer[uint32, atomic.Uint32, *atomic.Uint32]
	// Uint64 is the same for [atomic.Uint64].
	Uint64 = integer[uint64, atomic.Uint64, *atomic.Uint64]
	// Pointer is the same for [atomic.Pointer].
	Pointer[T any] = word[*T, atomic.Pointer[T], *atomic.Pointer[T]]
)

// plainWord is a pointer to A, the sync/atomic type that holds a T.
type plainWord[T, A any] interface {
	*A
	Load() T
	Store(T)
	Swap(T) T
	CompareAndSwap(old, next T) bool
}

type plainInteger[T, A any] interface {
	plainWord[T, A]
	Add(T) T
	And(T) T
	Or(T) T
}

type word[T, A any, P plainWord[T, A]] struct{ plain A }

func (w *word[T, A, P]) access() P {
	Yield()
	return &w.plain
}

func (w *word[T, A, P]) Load() T {
	explore.YieldToRead()
	return P(&w.plain).Load()
}

func (w *word[T, A, P]) Store(v T)  { w.access().Store(v) }
func (w *word[T, A, P]) Swap(v T) T { return w.access().Swap(v) }

func (w *word[T, A, P]) CompareAndSwap(old, next T) bool {
	return w.access().CompareAndSwap(old, next)
}

type integer[T, A any, P plainInteger[T, A]] struct{ word[T, A, P] }

func (w *integer[T, A, P]) Add(n T) T    { return w.access().Add(n) }
func (w *integer[T, A, P]) And(mask T) T { return w.access().And(mask) }
func (w *integer[T, A, P]) Or(mask T) T  { return w.access().Or(mask) }

// LoadPointer is [atomic.LoadPointer].
func LoadPointer(addr *unsafe.Pointer) unsafe.Pointer {
	explore.YieldToRead()
	return atomic.LoadPointer(addr)
}

// CompareAndSwapPointer is [atomic.CompareAndSwapPointer].
func CompareAndSwapPointer(addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	Yield()
	return atomic.CompareAndSwapPointer(addr, old, next)
}

// CompareAndSwapStatic is CompareAndSwapPointer.
func CompareAndSwapStatic(addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	return CompareAndSwapPointer(addr, old, next)
}
