package sched

import (
	"math/bits"

	"github.com/leeway/leeway/internal/plan"
)

// seating gives each active worker the lowest free seat of a plan, so that few
// workers still sit on distinct cores. The crew's lock guards it.
type seating struct {
	plan  *plan.Plan
	epoch uint32   // a multiple of epochStep that changes with the plan
	taken []uint64 // a bit for each seat
}

// noEpoch matches no state, so a worker that has it consults the crew.
const noEpoch = ^uint32(0)

// replan unseats everybody. Active workers sit down again between items.
func (c *crew) replan(p *plan.Plan, limit int) {
	c.limit = limit
	c.seating = seating{p, c.epoch + epochStep, make([]uint64, limit/64+1)}
}

// seat leaves w standing if all seats are taken, which happens only while more
// workers are active than the limit.
func (c *crew) seat(w *Worker) {
	word := 0
	for c.taken[word] == ^uint64(0) {
		word++
	}
	n := word*64 + bits.TrailingZeros64(^c.taken[word])
	if n >= c.limit {
		w.epoch = noEpoch
		return
	}
	c.taken[word] |= 1 << (n % 64)
	w.epoch, w.seatNumber, w.seat = c.epoch, n, &c.plan.Seats[n%len(c.plan.Seats)]
}

func (c *crew) unseat(w *Worker) {
	if w.epoch == c.epoch {
		c.taken[w.seatNumber/64] &^= 1 << (w.seatNumber % 64)
	}
	w.epoch = noEpoch
}
