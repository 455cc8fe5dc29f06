package twod

import "github.com/leeway/leeway/internal/atom"

// A descriptor is the state of a stackLane.
type descriptor struct {
	top  uint32 // a ref, and sealedBit
	size uint32
	// version counts pushes. Without it a stalled operation could succeed on
	// a lane that has changed and come back, under a window long gone.
	version uint32
}

const sealedBit = 1 << refBits

func (d descriptor) ref() ref { return ref(d.top &^ sealedBit) }

// push puts node n, named r, on a lane whose descriptor was d.
func (n *node[T]) push(l *stackLane, d descriptor, r ref) outcome {
	if d.top&sealedBit != 0 {
		return sealed
	}
	n.link.Store(uint64(d.size+1)<<32 | uint64(d.top))
	if !l.swap(d, descriptor{uint32(r), d.size + 1, d.version + 1}) {
		return lost
	}
	atom.Commit()
	return done
}

// pop takes the top item of a lane whose descriptor was d, and not empty.
func (s *stock[T]) pop(l *stackLane, d descriptor) (v T, out outcome) {
	r := d.ref()
	c := s.chunkOf(r)
	if c == nil {
		return v, lost
	}
	atom.Yield()
	below := uint32(c.nodes[r.position()].link.Load())
	if !l.swap(d, descriptor{below | d.top&sealedBit, d.size - 1, d.version}) {
		return v, lost
	}
	atom.Commit()
	return s.free(r, c), done
}

// seal makes every later push on the lanes fail.
func (s *stock[T]) seal(lanes []stackLane) {
	for i := 0; i < len(lanes); {
		d := s.read(&lanes[i])
		if d.top&sealedBit != 0 || lanes[i].swap(d, descriptor{d.top | sealedBit, d.size, d.version}) {
			i++
		}
	}
}

// stackLen is exact when no operation is in progress.
func stackLen[T any](a *arena[T], lanes []stackLane) (n int) {
	s := stock[T]{arena: a}
	for i := range lanes {
		n += int(s.read(&lanes[i]).size)
	}
	return n
}
