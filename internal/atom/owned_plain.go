//go:build amd64 && !race && !purego

package atom

import (
	"sync/atomic"
	"unsafe"
)

// Owned is a word that one goroutine at a time writes and any may read. A
// reader that sees a write also sees the writer's earlier ones. But a write may pass
// the writer's later loads, and is never a yield point.
//
// An atomic store is a locked instruction on amd64, which would double the
// cost of an operation. An aligned plain store cannot tear there.
type Owned struct{ v uint64 }

// Load returns a value that the word has held.
func (o *Owned) Load() uint64 { return atomic.LoadUint64(&o.v) }

// Store sets the word. Only its owner may call it.
func (o *Owned) Store(v uint64) { o.v = v }

// Add adds n and returns the sum. Only the word's owner may call it.
func (o *Owned) Add(n uint64) uint64 {
	o.v += n
	return o.v
}

// OwnedPointer is an [Owned] that holds a pointer.
type OwnedPointer[T any] struct{ p unsafe.Pointer }

// Load returns a value that the word has held.
func (o *OwnedPointer[T]) Load() *T { return (*T)(atomic.LoadPointer(&o.p)) }

// Store sets the word. Only its owner may call it.
func (o *OwnedPointer[T]) Store(p *T) { o.p = unsafe.Pointer(p) }

// StoreUnfenced is p.Store(v), except that it may pass the caller's later loads. That
// saves a locked instruction, and a tenth of a deque's time.
func StoreUnfenced[T any](p *Pointer[T], v *T) {
	if Exploring {
		p.Store(v)
	} else {
		*(**T)(unsafe.Pointer(p)) = v
	}
}

// StoreFenced is o.Store(v), and completes before the caller's next load.
func StoreFenced(o *Owned, v uint64) { atomic.StoreUint64(&o.v, v) }

// OwnedIsAtomic reports whether every store to an Owned is fenced in this build.
const OwnedIsAtomic = false
