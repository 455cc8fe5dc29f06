// Package stripe spreads a value that many cores write over several cache lines.
//
// A goroutine's own stripe is only a hint, since it may move to another processor at any time. So
// a stripe must be safe for any goroutine to use.
package stripe

import (
	"iter"
	"math/bits"
	"runtime"

	"github.com/leeway/leeway/internal/atom"
)

// A Set is some stripes. Its length is a power of two.
type Set[T any] []padded[T]

type padded[T any] struct {
	value T
	_     [120]byte // two lines, since some CPUs fetch them in pairs
}

// Count returns the length for a Set: about one stripe for each processor, and at most so many.
func Count(most int) int {
	n := max(1, min(2*runtime.GOMAXPROCS(0)-1, most))
	return 1 << (bits.Len(uint(n)) - 1)
}

// Own returns the stripe of the caller's processor.
func (s Set[T]) Own() *T { return &s[atom.Stripe(len(s))].value }

// All yields every stripe.
func (s Set[T]) All() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for i := range s {
			if !yield(&s[i].value) {
				return
			}
		}
	}
}

// Find calls found with each stripe, the caller's own first, and reports whether a call has
// reported true. It stops there.
func (s Set[T]) Find(found func(*T) bool) bool {
	own := atom.Stripe(len(s))
	for i := range s {
		if found(&s[(own+i)&(len(s)-1)].value) {
			return true
		}
	}
	return false
}
