//go:build !amd64 || race || purego

package atom

import "sync/atomic"

// Owned is a word that one goroutine at a time writes and any may read. A
// reader that sees a write also sees the writer's earlier ones. But a write may pass
// the writer's later loads, and is never a yield point.
type Owned = atomic.Uint64

// OwnedPointer is an [Owned] that holds a pointer.
type OwnedPointer[T any] = atomic.Pointer[T]

// StoreUnfenced is p.Store(v).
func StoreUnfenced[T any](p *Pointer[T], v *T) { p.Store(v) }

// StoreFenced is o.Store(v), and completes before the caller's next load.
func StoreFenced(o *Owned, v uint64) { o.Store(v) }

// OwnedIsAtomic reports whether every store to an Owned is fenced in this build.
const OwnedIsAtomic = true
