package twod

import (
	"fmt"
	"slices"
)

// A Route tells a goroutine which lane is its home and which lanes are near.
// It counts in seats, one for each goroutine that has a route, and is scaled to
// whatever width a structure has. Routes affect speed, never the bound. The
// zero Route is the same as none.
//
// A Route may be copied and assigned. A call uses the value that it has then.
type Route struct {
	_     [0]func() // equal routes need not share an order, so == is not offered
	order *laneOrder
}

// A laneOrder is the content of a Route. It never changes, because a scan that
// mixed the blocks of two routes would miss lanes and report a false empty.
type laneOrder struct {
	seat, seats int
	blocks      []block // nearest first; together they hold every seat once
}

// content returns nil for a nil or zero Route.
func (r *Route) content() *laneOrder {
	if r == nil {
		return nil
	}
	return r.order
}

// A block is the run of seats or lanes from lo up to hi.
type block struct{ lo, hi int }

// NewRoute returns the route of one seat. The seats form consecutive blocks,
// such as one for each NUMA node, and block i has sizes[i] of them. order lists
// every block once, nearest first, and the first must hold the seat.
func NewRoute(seat int, sizes, order []int) (*Route, error) {
	const maxSeats = 1 << 24
	r := &laneOrder{seat: seat}
	blocks := make([]block, len(sizes))
	for i, n := range sizes {
		if n < 0 || n > maxSeats-r.seats {
			return nil, fmt.Errorf("twod: route: block %d has %d seats; the total must be from 1 to %d", i, n, maxSeats)
		}
		blocks[i] = block{r.seats, r.seats + n}
		r.seats += n
	}
	sorted := slices.Sorted(slices.Values(order))
	for i := range max(len(sizes), len(order), 1) {
		if i >= len(sizes) || i >= len(sorted) || sorted[i] != i {
			return nil, fmt.Errorf("twod: route: order %v must list each of the %d blocks once", order, len(sizes))
		}
	}
	for _, b := range order {
		r.blocks = append(r.blocks, blocks[b])
	}
	if !r.blocks[0].holds(seat) {
		return nil, fmt.Errorf("twod: route: seat %d is not in the nearest block, %d", seat, order[0])
	}
	return &Route{order: r}, nil
}

func (b block) holds(i int) bool { return b.lo <= i && i < b.hi }

// lane scales a seat to a width.
func (r *laneOrder) lane(seat, width int) int {
	return int(int64(seat) * int64(width) / int64(r.seats))
}

// lanes scales the i-th nearest block. With fewer lanes than seats it may be
// empty.
func (r *laneOrder) lanes(i, width int) block {
	return block{r.lane(r.blocks[i].lo, width), r.lane(r.blocks[i].hi, width)}
}
