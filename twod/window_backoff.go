package twod

import "github.com/leeway/leeway/internal/atom"

// One lost race is chance, and a hop usually ends it. A second on the same lane means that
// there is nowhere else to go, as in a strict structure or at the end of a window, and
// that the rival is in a tight loop. Two such goroutines pass a cache line to and fro at
// every operation, and do less than one would alone. So the loser keeps off the lane for
// a fixed time. It waits for nobody, and it spins, since it may be pinned.

// backOffSteps takes two or three microseconds, which is some tens of cache misses.
const backOffSteps = 2048

// hopAfterLoss is hopAfterConflict for an operation whose CAS has just failed. The
// operation must call forgetLoss before it ends, or go through tryLanes.
func (h *lanePicker) hopAfterLoss(s *shape, lane int) int {
	if h.hasLost && h.lostOn == lane && !atom.Exploring {
		h.backOff()
	}
	h.hasLost, h.lostOn = true, lane
	return h.hopAfterConflict(s, lane)
}

func (h *lanePicker) forgetLoss() { h.hasLost = false }

// backOff steps the random generator, which is work that the compiler cannot leave out.
func (h *lanePicker) backOff() {
	r := h.rng
	for range backOffSteps {
		r = nextRandom(r)
	}
	h.rng = r
}
