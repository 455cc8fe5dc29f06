package engine

import (
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/internal/ready"
)

// seats gives each active worker a number below the limit. For each number the seating
// plan has a CPU, and the lane of the ready-queue that its worker tries first. A worker
// that wakes takes the lowest free number, so that a few workers are on distinct cores.
// The lock guards it.
type seats struct {
	plan  *plan.Plan
	taken bitset // kept across plans, since a running item keeps its seat
	// seated is how many are taken. It is above the limit only after that has been lowered.
	seated int
	// seatQueue has the active workers that wait for a seat, under a hard limit.
	seatQueue list.List[*Worker]
}

// A seat is a worker's own record of its seat. A waiter copies it to its helper, and
// back.
type seat struct {
	plan     *plan.Seat // its CPU, node and home lane
	number   int        // the one that it holds, or last held
	held     bool
	fastPath bool   // runFastPath may go on, and has made Begin's checks
	epoch    uint32 // the set's epoch when the seat was taken, or noEpoch
	stale    int32  // items that its holders have made stale, and not yet reported
}

// noEpoch matches no state, so a worker that has it takes the lock before each item.
const noEpoch = ^uint32(0)

// Seat returns the number of the seat that the worker holds or last held.
func (w *Worker) Seat() int { return w.seat.number }

// replan changes the limit. Active workers move to the new plan between items.
func (s *workerSet) replan(l *ready.Limits) {
	s.limit, s.plan = l.Workers, l.Plan
	s.epoch += epochUnit
	s.grantSeats()
	s.tellIfStalled()
	s.retireSurplus()
}

func (s *workerSet) activate(w *Worker) {
	s.active++
	if !s.takeSeat(w) && s.cfg.HardLimit {
		s.queueForSeat(w)
	}
}

func (s *workerSet) queueForSeat(w *Worker) {
	s.seatQueue.PushBack(&w.inSeatQueue, w)
	w.setLent(true)
}

func (s *workerSet) deactivate(w *Worker) {
	s.active--
	s.leaveSeat(w)
	if !s.seatQueue.Empty() {
		s.seatQueue.Remove(&w.inSeatQueue)
		s.grantSeats()
	}
}

// grantSeats gives free seats to those that wait for one, oldest first.
func (s *workerSet) grantSeats() {
	for !s.seatQueue.Empty() && s.takeSeat(s.seatQueue.Front()) {
		w := s.seatQueue.PopFront()
		if w.setLent(false); w.signal != nil {
			w.signal.Send()
		}
	}
}

// takeSeat finds w a seat. If there is none, the engine is over its limit until some worker
// finishes an item and parks.
func (s *workerSet) takeSeat(w *Worker) bool {
	n := w.seat.number
	// A worker that is inside an item prefers its last seat, since it may be pinned to
	// that CPU.
	if midItem := w.progress.Load()&phaseMask == running; !midItem || n >= s.limit || s.taken.has(n) {
		n = s.taken.lowest()
	}
	if n >= s.limit || s.seated >= s.limit {
		w.seat.epoch, w.seat.fastPath = noEpoch, false
		return false
	}
	s.taken.take(n)
	s.seated++
	if w.seat.number != n || w.seat.epoch != s.epoch {
		w.seat.plan, w.seat.number, w.seat.epoch = &s.plan.Seats[n%len(s.plan.Seats)], n, s.epoch
	}
	w.seat.held, w.seat.fastPath = true, false
	return true
}

func (s *workerSet) leaveSeat(w *Worker) {
	if w.seat.held {
		s.taken.put(w.seat.number)
		s.seated--
		w.seat.held = false
	}
}
