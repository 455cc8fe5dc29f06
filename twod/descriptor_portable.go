//go:build !amd64 || purego || race

package twod

import "github.com/leeway/leeway/internal/atom"

// A stackLane is a Treiber stack whose descriptor fits one word, because the
// size is kept in the top node.
type stackLane struct {
	word atom.Uint64 // the version over the top
	_    [cacheLine - 8]byte
}

func newStackLanes(s *shape) []stackLane {
	lanes := make([]stackLane, s.width)
	for i := range lanes {
		lanes[i].word.Store(uint64(s.origin) << 32)
	}
	return lanes
}

// read returns a descriptor that the lane held at one instant.
func (s *stock[T]) read(l *stackLane) descriptor {
	for {
		word := l.word.Load()
		d := descriptor{uint64(uint32(word)), word >> 32 << 32}
		if d.ref() == 0 {
			return d
		}
		if c := s.chunkOf(d.ref()); c != nil {
			atom.Yield()
			d.counts |= c.nodes[d.ref().position()].link.Load() >> 32
			if l.word.Load() == word { // so the node was not reused meanwhile
				return d
			}
		}
	}
}

func (l *stackLane) swap(old, next descriptor) bool {
	return l.word.CompareAndSwap(old.counts>>32<<32|old.top, next.counts>>32<<32|next.top)
}
