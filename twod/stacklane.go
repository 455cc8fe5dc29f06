package twod

import "github.com/leeway/leeway/internal/atom"

// A descriptor is the state of a stackLane.
type descriptor struct {
	top uint64 // a ref, and sealedBit
	// counts has the size in its low half, and in its high half a version that
	// counts pushes. Without that a stalled operation could succeed on a lane
	// that has changed and come back, under a window long gone.
	counts uint64
}

const sealedBit = 1 << refBits

func (d descriptor) ref() ref        { return ref(d.top &^ sealedBit) }
func (d descriptor) sealed() bool    { return d.top&sealedBit != 0 }
func (d descriptor) size() uint32    { return uint32(d.counts) }
func (d descriptor) version() uint32 { return uint32(d.counts >> 32) }

// over links n, named r, over the top of an unsealed lane, and returns the
// descriptor that would push it.
func (n *node[T]) over(d descriptor, r ref) descriptor {
	n.link.Store((d.counts+1)<<32 | d.top)
	return descriptor{uint64(r), d.counts + 1<<32 + 1}
}

// under returns the descriptor that would pop n, the top of a lane.
func (n *node[T]) under(d descriptor) descriptor {
	atom.Yield()
	return descriptor{uint64(uint32(n.link.Load())) | d.top&sealedBit, d.counts - 1}
}

// push puts node n, named r, on a lane whose descriptor was d.
func (n *node[T]) push(l *stackLane, d descriptor, r ref) outcome {
	if d.sealed() {
		return sealed
	}
	if !l.swap(d, n.over(d, r)) {
		return lost
	}
	atom.Commit()
	return done
}

// pop takes the top item of a lane whose descriptor was d, and not empty.
func (s *stock[T]) pop(l *stackLane, d descriptor) (v T, out outcome) {
	r := d.ref()
	c := s.chunkOf(r)
	if c == nil || !l.swap(d, c.nodes[r.position()].under(d)) {
		return v, lost
	}
	atom.Commit()
	return s.free(r, c), done
}

// seal makes every later push on the lanes fail.
func (s *stock[T]) seal(lanes []stackLane) {
	for i := 0; i < len(lanes); {
		d := s.read(&lanes[i])
		if d.sealed() || lanes[i].swap(d, descriptor{d.top | sealedBit, d.counts}) {
			i++
		}
	}
}

// stackLen is exact when no operation is in progress.
func stackLen[T any](a *arena[T], lanes []stackLane) (n int) {
	s := stock[T]{arena: a}
	for i := range lanes {
		n += int(s.read(&lanes[i]).size())
	}
	return n
}
