package twod

import (
	"math"

	"github.com/leeway/leeway/internal/atom"
)

// A queue reuses the slots of drained segments. Allocating new ones would keep the
// collector busy, which can cost as much as the operations.
//
// A slot must not be cleared while a stalled operation could still CAS it. So whoever
// touches a segment's slots first enters it, and nobody can enter once it is drained.
// The last to leave a drained segment makes it a spare. If somebody never leaves, as
// a dropped handle does not, the collector gets it. Only the slots are reused, never
// the segment itself.

const (
	drainedBit = math.MinInt64

	// maxRecycledSlots is the largest segment that is worth keeping as a spare.
	maxRecycledSlots = 1 << 14
)

// enter reports whether the caller may use g's slots, until it calls leave. A refusal
// stays in the count, so that this cannot fall to zero a second time.
func (g *segment[T]) enter() bool { return g.users.Add(1) > 0 }

// enterAt enters the segment at a queue's head or tail. Both move on before a segment
// is marked as drained.
func enterAt[T any](end *atom.Pointer[segment[T]]) *segment[T] {
	for {
		if g := end.Load(); g.enter() {
			return g
		}
	}
}

// leave undoes enter. g may be short, or be of an Elastic's earlier shape, and then
// its slots may not fit q.
func (q *fifo[T]) leave(g *segment[T]) {
	if g.users.Add(-1) == drainedBit && q.recycles && len(g.slots) == q.width*q.stride {
		q.spares.add(g)
	}
}

// spareSegments holds segments that have no items and no users.
type spareSegments[T any] [4]atom.Pointer[segment[T]]

// add keeps g, and reports whether there was room.
func (s *spareSegments[T]) add(g *segment[T]) bool {
	for i := range s {
		if s[i].Load() == nil && s[i].CompareAndSwap(nil, g) {
			return true
		}
	}
	return false
}

// take removes a segment, or returns nil.
func (s *spareSegments[T]) take() *segment[T] {
	for i := range s {
		if g := s[i].Load(); g != nil && s[i].CompareAndSwap(g, nil) {
			return g
		}
	}
	return nil
}

func (s *spareSegments[T]) len() (n int) {
	for i := range s {
		if s[i].Load() != nil {
			n++
		}
	}
	return n
}
