//go:build !leeway_explore

package atom

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// Exploring reports whether accesses are yield points in this build.
const Exploring = false

// Bool is [atomic.Bool].
type Bool = atomic.Bool

// Int32 is [atomic.Int32].
type Int32 = atomic.Int32

// Int64 is [atomic.Int64].
type Int64 = atomic.Int64

// Uint32 is [atomic.Uint32].
type Uint32 = atomic.Uint32

// Uint64 is [atomic.Uint64].
type Uint64 = atomic.Uint64

// Pointer is [atomic.Pointer].
type Pointer[T any] = atomic.Pointer[T]

// Mutex is [sync.Mutex].
type Mutex = sync.Mutex

// LoadPointer is [atomic.LoadPointer].
func LoadPointer(addr *unsafe.Pointer) unsafe.Pointer { return atomic.LoadPointer(addr) }

// CompareAndSwapPointer is [atomic.CompareAndSwapPointer].
func CompareAndSwapPointer(addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	return atomic.CompareAndSwapPointer(addr, old, next)
}

// CompareAndSwapStatic is CompareAndSwapPointer without the write barrier: one
// instruction rather than three calls. Each pointer must be nil, point at a package
// variable, or be held in a heap field until an ordinary store clears that.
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

// AfterDelay is [time.AfterFunc].
func AfterDelay(d time.Duration, f func()) Timer { return time.AfterFunc(d, f) }

// SpinUntil yields the processor until ready holds. It is for another
// goroutine's step that is short and cannot block.
func SpinUntil(ready func() bool) {
	for !ready() {
		runtime.Gosched()
	}
}

// awaitTurn has work to do only under the explorer.
func (Signal) awaitTurn(<-chan struct{}) (woken bool) { return false }

func (*Parker) awaitTurn() {}
