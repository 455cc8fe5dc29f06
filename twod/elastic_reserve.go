package twod

import (
	"slices"
	"sync"
	"weak"
)

// reservedSlots is the most slots that a reserve keeps.
const reservedSlots = 1 << 17

// A reserve keeps more spare segments than a queue has room for, until the next
// collection. A scheduler's backlog swings by many segments.
type reserve[T any] struct {
	mu       sync.Mutex // is only ever taken with TryLock
	segments weak.Pointer[[]*segment[T]]
}

// balanceSpares moves segments to or from the reserve, so that the queue has both
// spares and room for more. The caller must not have borrowed a cursor, since reading
// a weak pointer can block.
func (e *Elastic[T]) balanceSpares() {
	gen := e.newest.Load()
	q, r := gen.queue, &gen.reserve
	if q == nil || !q.recycles {
		return
	}
	surplus := q.spares.len() - len(q.spares)/2
	if surplus == 0 || !r.mu.TryLock() {
		return
	}
	defer r.mu.Unlock()
	kept := r.segments.Value()
	if kept == nil {
		kept = new([]*segment[T])
		r.segments = weak.Make(kept)
	}
	for ; surplus > 0 && len(*kept)*q.width*q.stride < reservedSlots; surplus-- {
		if g := q.spares.take(); g != nil {
			*kept = append(*kept, g)
		}
	}
	for n := len(*kept); surplus < 0 && n > 0 && q.spares.add((*kept)[n-1]); n, surplus = n-1, surplus+1 {
		*kept = slices.Delete(*kept, n-1, n)
	}
}
