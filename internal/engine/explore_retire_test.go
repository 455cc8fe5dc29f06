//go:build leeway_explore

package engine

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

func TestExploreRetiringWorkerLeavesNoItemBehind(t *testing.T) {
	t.Run("at once", func(t *testing.T) {
		checkUnder(t, 0.03, 2, []setting{{idle: atOnce}}, on(1, "sas"), on(1, "sasw"), on(1, "sasc"), on(1, "spsr"))
	})
	t.Run("on the timer", func(t *testing.T) {
		checkUnder(t, 0.03, 1, []setting{{idle: onTimer}}, on(1, "sas"), on(1, "sws"), on(1, "swc"), on(1, "s", "s"))
	})
	t.Run("beside other workers", func(t *testing.T) {
		list := []scenario{on(2, "mmws"), on(1, "Dws"), on(1, "Bw"), on(1, "Aw")}
		checkUnder(t, 0.02, 1, []setting{{idle: atOnce}}, list...)
		checkUnder(t, 0.02, 0, []setting{{idle: onTimer}}, list...)
	})
}

func TestExploreSurplusWorkersRetire(t *testing.T) {
	checkUnder(t, 0.04, 1, []setting{strictCold, relaxedWarm},
		on(2, "mma1s"), on(2, "sa", "1"), on(2, "hsa1o"), on(2, "hh1o"), on(2, "12mm"), on(2, "hy1Yio"))
}

func TestExploreRetireOnWaitLeavesNoThread(t *testing.T) {
	retiring := Config{RetireOnWait: true}
	checkUnder(t, 0.03, 1, []setting{{Config: retiring}, {Config: retiring, idle: onTimer}},
		on(1, "swsw"), on(2, "ssw"), on(1, "sw", "s"), on(1, "sw", "w"), on(1, "Dw"), on(1, "sWsw", "X"))
	// A recheck can see an item, and call wake only after that has finished.
	explore.Check(t, 0.01, explore.Case{Name: "late wake", Search: explore.Exhaustive(1), Program: func() {
		h := newHarness(Config{Workers: 2, RetireOnWait: true, IdleTimeout: -1})
		h.do("sw")
		h.engine.wake(noSubmitter)
		h.checkExited("a late wake")
	}})
}
