package twod

import (
	"math/rand/v2"
	"reflect"
	"sync/atomic"
)

// The runtime starts a collection from inside an allocation, but not while the
// caller is pinned to its processor, as a borrower of a cursor is. A program
// that allocated nowhere else would grow without limit. So now and then a
// segment or chunk is followed by an allocation made unpinned.
var collector struct {
	_    pad
	due  atomic.Bool
	last atomic.Pointer[[8 << 10]byte] // a whole span, so the runtime checks its heap goal
	_    pad
}

// noteAllocation records room for items, perhaps allocated while pinned. It
// samples, since a shared total would be a contended cache line.
func noteAllocation[T any](items int) {
	if rand.Int64N(256<<10) < int64(items)*int64(8+reflect.TypeFor[T]().Size()) {
		collector.due.Store(true)
	}
}

// allowCollection lets the collector start. Call it after giveBack.
func allowCollection() {
	if collector.due.Load() {
		collector.due.Store(false)
		collector.last.Store(new([8 << 10]byte))
	}
}
