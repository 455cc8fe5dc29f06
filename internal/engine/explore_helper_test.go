//go:build leeway_explore

package engine

import (
	"testing"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/explore"
)

const waiterLetters = "DAEFGNVK"

// waiterBody returns what an item does that has its helper run jobs.
//
//	D  run two jobs in turn, until ctx ends
//	A  run a job that ends ctx, and then waits for the item to finish
//	E  the same, but the job says that it has done enough
//	F  run a job that another thread abandons for the item, and then another job
//	G  run a job that calls Goexit, and then another
//	N  run a job that does D
//	V  run a job that does B
//	K  do D at a depth where helpers are not kept
func (h *harness) waiterBody(letter rune) func(*Worker, *testItem) {
	inTurn := func(jobs ...rune) func(*Worker, *testItem) {
		return func(w *Worker, it *testItem) {
			for _, job := range jobs {
				h.runHelper(w, it, nil, h.body(job))
			}
		}
	}
	switch letter {
	case 'D':
		return inTurn('s', 's')
	case 'G':
		return inTurn('g', 's')
	case 'N':
		return inTurn('D')
	case 'V':
		return inTurn('B')
	case 'K':
		return func(w *Worker, it *testItem) {
			w.chainLength = keepChain
			if h.body('D')(w, it); w.helper != nil {
				explore.Failf("a helper was kept beyond the depth for that")
			}
		}
	case 'A':
		return func(w *Worker, it *testItem) {
			h.runHelper(w, it, nil, func(*Worker, *testItem) {
				h.cancel()
				explore.Await(it.over)
			})
		}
	case 'E':
		return func(w *Worker, it *testItem) {
			var enough atom.Bool
			h.runHelper(w, it, &enough, func(*Worker, *testItem) {
				enough.Store(true)
				w.AbandonHelper()
				w.Signal().Send()
				explore.Await(it.over)
			})
		}
	case 'F':
		return func(w *Worker, it *testItem) {
			var enough, sent atom.Bool
			h.runHelper(w, it, &enough, func(*Worker, *testItem) {
				explore.Go(func() {
					enough.Store(true)
					w.AbandonHelper()
					w.Signal().Send()
					sent.Store(true)
				})
			})
			explore.Await(sent.Load)
			h.runHelper(w, it, nil, nil)
		}
	}
	panic("no such letter: " + string(letter))
}

// runHelper has w's helper run body, as a child of the item.
func (h *harness) runHelper(w *Worker, it *testItem, enough *atom.Bool, body func(*Worker, *testItem)) {
	job := &testItem{parent: it, job: true, body: body}
	h.items = append(h.items, job)
	it.queued().parts++
	h.leaveSeat(w)
	w.RunHelper(jobFunc(func(helper *Worker) {
		if job.started {
			explore.Failf("a job ran twice")
		}
		helper.Taking()
		helper.Begin()
		h.execute(helper, job)
	}), h.ctx.Done())
	h.takeSeat(w)
	if !job.finished && h.ctx.Err() == nil && (enough == nil || !enough.Load()) {
		explore.Failf("RunHelper returned before its job was done")
	}
}

type jobFunc func(*Worker)

func (f jobFunc) Help(helper *Worker) { f(helper) }

func TestExploreHelperGivesTheSeatBack(t *testing.T) {
	checkScenarios(t, 0.04, on(1, "Dsw"), on(1, "DaD"), on(1, "Nc"), on(1, "Vs"), on(2, "Vsw"), on(1, "Kw"), on(2, "D1"), on(1, "Dpsr"))
}

func TestExploreAbandonedHelperBecomesAWorker(t *testing.T) {
	explore.Check(t, 0.02, on(1, "XDw").explored(explore.Exhaustive(2), strictCold))
	checkUnder(t, 0.01, 0, allSettings, on(1, "NXw"), on(1, "Ns", "X"))
	checkScenarios(t, 0.04, on(1, "XDsw"), on(1, "Dw", "X"), on(1, "Asw"), on(1, "Esw"), on(2, "Asw"), on(1, "DXc"), on(1, "VXw"))
}

func TestExploreHelperIsAbandonedForItsWaiter(t *testing.T) {
	explore.Check(t, 0.01, on(1, "F").explored(explore.Exhaustive(2), strictCold))
	checkUnder(t, 0.01, 0, allSettings, on(1, "Fsw"), on(2, "Fc"))
}

func TestExploreGoexitLosesNoWorker(t *testing.T) {
	checkScenarios(t, 0.02, on(1, "gsw"), on(1, "gc"), on(1, "Gsw"), on(1, "GXc"))
}
