package twod

import (
	"runtime"

	"github.com/leeway/leeway/internal/atom"
)

// Counts says how much searching operations have had to do.
type Counts struct {
	Hops       uint64 // moves from one lane to another
	Contention uint64 // times another goroutine got to a lane first
	Shifts     uint64 // moves of a window
}

// A lanePicker chooses the lanes that one cursor tries. The cursor starts on its home
// lane, and prefers the lanes that are near, such as those of its NUMA node.
type lanePicker struct {
	id    int // gives each picker that has no route a different home
	rng   uint32
	route *laneOrder

	// These are the route, scaled to a structure of this width.
	width, home int
	near        block

	// These say whether the present operation has lost a race, and on which lane.
	hasLost bool
	lostOn  int

	hops, contention, shifts atom.Owned
}

// Follow makes the handle prefer lanes as r says. A nil route treats all lanes
// as equally near.
func (h *lanePicker) Follow(r *Route) { h.route, h.width = r.content(), 0 }

// Counts returns the totals for this handle.
func (h *lanePicker) Counts() Counts {
	return Counts{h.hops.Load(), h.contention.Load(), h.shifts.Load()}
}

// homeLane returns the lane on which h starts.
func (h *lanePicker) homeLane(s *shape) int {
	if h.width != s.width {
		h.scale(s.width)
	}
	return h.home
}

func (h *lanePicker) scale(width int) {
	h.width = width
	if r := h.route; r != nil {
		h.home, h.near = r.lane(r.seat, width), r.lanes(0, width)
		if h.near.lo < h.near.hi { // rounding can put a block's last seats in the next block
			h.home = min(h.home, h.near.hi-1)
		}
		return
	}
	// The homes are spread evenly over the lanes. This uses NumCPU, because
	// GOMAXPROCS takes a lock in the runtime.
	n := h.id % width * max(1, width/runtime.NumCPU())
	h.home, h.near = (n+n/width)%width, block{0, width}
}

// pick returns a random lane of a block that is not empty.
func (h *lanePicker) pick(b block) int {
	h.rng = nextRandom(h.rng) + 2*uint32(h.id)*0x9e3779b9
	return b.lo + int(uint64(h.rng)*uint64(b.hi-b.lo)>>32)
}

func nextRandom(r uint32) uint32 { return r*1664525 + 1013904223 }

// hopAfterConflict records a lost race, and returns another lane to try.
func (h *lanePicker) hopAfterConflict(s *shape, lane int) int {
	h.contention.Add(1)
	home := h.homeLane(s)
	if !h.near.holds(lane) || h.near.hi-h.near.lo < 2 {
		return home
	}
	h.hops.Add(1)
	if other := h.pick(block{h.near.lo, h.near.hi - 1}); other != lane {
		return other
	}
	return h.near.hi - 1
}

// tryLanes calls visit on one lane after another, until it returns something other
// than skipped: first on *at, then on a few random near lanes, and then on every lane
// once, nearest block first. counted is true only during that full scan, because only
// a full scan shows that a window is used up.
//
// After a success *at is the lane that was used, and after a lost race it is the lane
// to try next.
func (h *lanePicker) tryLanes(s *shape, at *int, visit func(lane int, counted bool) outcome) outcome {
	home, lane, out, tried := h.homeLane(s), *at, skipped, uint64(0)
	try := func(l int, counted bool) bool {
		tried++
		lane, out = l, visit(l, counted)
		return out != skipped
	}
	h.tryInOrder(s, home, lane, try)
	h.hops.Add(tried - 1)
	if out == lost {
		*at = h.hopAfterLoss(s, lane)
		return lost
	}
	if h.forgetLoss(); out == done {
		*at = lane
	}
	return out
}

// tryInOrder calls try in the order that tryLanes describes, until it returns true.
func (h *lanePicker) tryInOrder(s *shape, home, lane int, try func(lane int, counted bool) bool) {
	// A small block gets fewer random hops, since a scan of it is just as quick.
	for range min(s.hops, (h.near.hi-h.near.lo)/3) {
		if try(lane, false) {
			return
		}
		lane = h.pick(h.near)
	}
	if !h.near.holds(lane) {
		if try(lane, false) {
			return
		}
		lane = home
	}
	if h.near.scan(lane, try) || h.route == nil {
		return
	}
	for i := 1; i < len(h.route.blocks); i++ {
		if b := h.route.lanes(i, s.width); b.lo < b.hi && b.scan(h.pick(b), try) {
			return
		}
	}
}

// scan tries the block's lanes round-robin, and reports whether one stopped it.
func (b block) scan(lane int, try func(lane int, counted bool) bool) bool {
	for range b.hi - b.lo {
		if try(lane, true) {
			return true
		}
		if lane++; lane == b.hi {
			lane = b.lo
		}
	}
	return false
}
