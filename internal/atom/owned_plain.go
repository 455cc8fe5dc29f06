//go:build amd64 && !race && !purego

package atom

import "sync/atomic"

// Owned is a word that one goroutine at a time writes and any may read. A
// write orders nothing, and is never a yield point.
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
