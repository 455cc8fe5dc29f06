//go:build amd64 && !purego && !race

package twod

import (
	"unsafe"

	"github.com/leeway/leeway/internal/atom"
)

// A stackLane is a Treiber stack whose descriptor is swapped whole by
// CMPXCHG16B. The race detector cannot see that instruction, so race builds use
// the portable lane.
type stackLane struct {
	top    atom.Uint64
	counts atom.Uint64 // the version over the size
	_      [cacheLine - 16]byte
}

// cas128 swaps the 16 bytes at addr, which must be aligned to 16 and hold no
// pointers.
//
//go:noescape
func cas128(addr *stackLane, oldLo, oldHi, newLo, newHi uint64) bool

func newStackLanes(s *shape) []stackLane {
	// Go promises only 8-byte alignment, so take a lane too many and skip ahead.
	first := unsafe.Pointer(unsafe.SliceData(make([]stackLane, s.width+1)))
	lanes := unsafe.Slice((*stackLane)(unsafe.Add(first, -uintptr(first)%cacheLine)), s.width)
	for i := range lanes {
		lanes[i].counts.Store(uint64(s.origin) << 32)
	}
	return lanes
}

// read returns a lane's descriptor. Its size and version held together, but top
// may be from a later state; a swap then fails, since the counts never repeat.
func (*stock[T]) read(l *stackLane) descriptor {
	counts := l.counts.Load()
	return descriptor{l.top.Load(), counts}
}

func (l *stackLane) swap(old, next descriptor) bool {
	atom.Yield()
	return cas128(l, old.top, old.counts, next.top, next.counts)
}
