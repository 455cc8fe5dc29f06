//go:build !leeway_explore

package atom

import (
	"context"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Exploring reports whether accesses are yield points in this build.
const Exploring = false

// Shared words and locks.
type (
	Bool           = atomic.Bool
	Int32          = atomic.Int32
	Int64          = atomic.Int64
	Uint32         = atomic.Uint32
	Uint64         = atomic.Uint64
	Pointer[T any] = atomic.Pointer[T]
	Mutex          = sync.Mutex
)

// LoadPointer is [atomic.LoadPointer].
func LoadPointer(addr *unsafe.Pointer) unsafe.Pointer { return atomic.LoadPointer(addr) }

// CompareAndSwapPointer is [atomic.CompareAndSwapPointer].
func CompareAndSwapPointer(addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	return atomic.CompareAndSwapPointer(addr, old, next)
}

// CompareAndSwapStatic is CompareAndSwapPointer for two pointers that are nil or
// point at package variables. The collector need not hear of those, so it
// compiles to one instruction rather than three calls.
func CompareAndSwapStatic(addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	return atomic.CompareAndSwapUintptr((*uintptr)(unsafe.Pointer(addr)), uintptr(old), uintptr(next))
}

// Yield marks a shared access that does not go through this package.
func Yield() {}

// Commit marks that the access just made is the instant at which the caller's
// operation took effect.
func Commit() {}

// Go starts a goroutine.
func Go(f func()) { go f() }

// AfterFunc is [context.AfterFunc].
func AfterFunc(ctx context.Context, f func()) (stop func() bool) { return context.AfterFunc(ctx, f) }

// A Signal holds one wake-up for one goroutine.
type Signal struct{ c chan struct{} }

// NewSignal returns a Signal that holds no wake-up.
func NewSignal() Signal { return Signal{make(chan struct{}, 1)} }

// Send leaves a wake-up. The previous one must have been consumed.
func (s Signal) Send() { s.c <- struct{}{} }

// Wait blocks until there is a wake-up, and consumes it.
func (s Signal) Wait() { <-s.c }
