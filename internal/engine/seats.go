package engine

import "github.com/leeway/leeway/internal/plan"

// seats gives each active worker a number below the limit. A worker that wakes
// takes the lowest free one, so that few workers still sit on distinct cores. The
// set's lock guards it.
type seats struct {
	plan  *plan.Plan
	taken bitset // kept across plans, since a running item keeps its seat
}

// A seat is what a worker passes to its helper, and gets back.
type seat struct {
	plan   *plan.Seat // its CPU, node and home lane
	number int        // the one that it holds, or last held
	held   bool
	steady bool   // runSteadily may go on, and has made Begin's checks
	epoch  uint32 // the state that it was given under, or noEpoch
	stale  int32  // items made stale from it, and not yet reported
}

// noEpoch matches no state, so a worker that has it checks in before each item.
const noEpoch = ^uint32(0)

// Seat returns the number of the seat that the worker holds or last held.
func (w *Worker) Seat() int { return w.seat.number }

// replan changes the limit. Active workers move to the new plan between items.
func (s *workerSet) replan(l *limits) {
	s.limit, s.plan = l.workers, l.plan
	s.epoch += planNumber
	s.retireSurplus()
}

// sit finds w a seat. If every one is taken, the engine runs over its limit, and
// w without a seat, until some worker finishes an item and parks.
func (s *workerSet) sit(w *Worker) {
	n := w.seat.number
	// In the middle of an item its own seat is best: it may be pinned there.
	if midItem := w.ticks.Load()&phaseMask == running; !midItem || n >= s.limit || s.taken.has(n) {
		n = s.taken.lowest()
	}
	if n >= s.limit {
		w.seat.epoch, w.seat.steady = noEpoch, false
		return
	}
	s.taken.take(n)
	w.seat = seat{plan: &s.plan.Seats[n%len(s.plan.Seats)], number: n, held: true, epoch: s.epoch, stale: w.seat.stale}
}

func (s *workerSet) stand(w *Worker) {
	if w.seat.held {
		s.taken.put(w.seat.number)
		w.seat.held = false
	}
}
