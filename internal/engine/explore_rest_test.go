//go:build leeway_explore

package engine

import (
	"context"

	"github.com/leeway/leeway/internal/explore"
)

// checkAtRest checks that all work has been done with no further call, that the
// totals agree, and that every seat has been given back.
func (h *harness) checkAtRest() {
	h.checkOver(h.tick(), "lost wake-up: an item waits, and no worker will come")
	want := Stats{}
	for _, it := range h.items {
		if !it.refused && !it.job {
			want.Submitted++
		}
		if it.finished {
			want.Completed++
		}
	}
	e := h.engine
	st := e.Stats()
	if got := (Stats{Submitted: st.Submitted, Completed: st.Completed, Queued: st.Queued, Running: st.Running}); got != want {
		explore.Failf("at rest the totals are %+v, want %+v", got, want)
	}
	if e.FreeSeats() != e.Workers() {
		explore.Failf("at rest %d of %d seats are free", e.FreeSeats(), e.Workers())
	}
	for seat := range 3 {
		if e.taken.has(seat) {
			explore.Failf("at rest seat %d is taken", seat)
		}
	}
	if e.idleCount > e.Workers() {
		explore.Failf("at rest %d workers are idle, with a limit of %d", e.idleCount, e.Workers())
	}
	if e.cfg.IdleTimeout >= 0 {
		h.checkExited("the idle timeout")
	}
}

// checkNoSurplus holds at rest, unless spares or helpers have been used.
func (h *harness) checkNoSurplus() {
	if e := h.engine; e.alive > e.Workers() {
		explore.Failf("%d workers are alive at rest, with a limit of %d", e.alive, e.Workers())
	}
}

func (h *harness) checkExited(after string) {
	if e := h.engine; e.alive > 0 || e.timer != nil {
		explore.Failf("after %s there are %d workers, and the timer is %v", after, e.alive, e.timer)
	}
}

// finish ends the engine's life. The explorer then checks that no thread is left.
func (h *harness) finish() {
	if h.alone = true; h.engine.cfg.RetireOnWait {
		h.wait(context.Background())
	} else {
		h.close()
	}
	h.cancel()
	explore.Settle()
}
