//go:build !amd64 || race || purego

package atom

import "sync/atomic"

// Owned is a word that one goroutine at a time writes and any may read. A
// write orders nothing, and is never a yield point.
type Owned = atomic.Uint64
