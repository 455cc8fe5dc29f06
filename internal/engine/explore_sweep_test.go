//go:build leeway_explore

package engine

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

var strictLIFO = setting{Config: Config{Policy: LIFO}}

func TestExploreSweepLosesNoItem(t *testing.T) {
	checkScenarios(t, 0.05, on(1, "zs", "S"), on(1, "zb", "S"), on(1, "sSS", "s"), on(1, "eq"), on(2, "ezs"), on(1, "szw", "S"), on(1, "Dz", "S"))
}

func TestExploreSweepKeepsStrictOrder(t *testing.T) {
	// The first sweep changes the epoch, which alone would make workers check in.
	explore.Check(t, 0.03, on(1, "pSssrS").explored(explore.Exhaustive(2), strictLIFO),
		explore.Case{Name: "a worker is taking", Search: explore.Exhaustive(2), Program: func() {
			h := newHarness(Config{Workers: 1})
			h.inOrder = true
			explore.Plainly(func() { h.do("ss") })
			explore.Race(h.sweep)
			explore.Plainly(h.finish)
		}})
	checkUnder(t, 0.02, 1, []setting{strictCold, strictLIFO}, on(1, "pszsSr"), on(1, "psszsrS"), on(1, "spszsSr"), on(1, "sss", "S"))
}

func TestExploreSweepRacesClosing(t *testing.T) {
	checkScenarios(t, 0.03, on(1, "szc", "S"), on(1, "psc", "S"), on(1, "pstdlw", "S"), on(1, "pssdr", "S"), on(1, "psSr", "w"))
}

func TestExplorePausedWaitSweepsStaleItems(t *testing.T) {
	checkUnder(t, 0.03, 1, []setting{strictCold, relaxedWarm}, on(1, "pzwr"), on(1, "zpwr"), on(1, "pzzwr", "w"), on(1, "pzwr", "XW"), on(1, "pzsr", "w"), on(1, "pswr", "W", "XZ"))
}

// A pool's submitters hold locks that its workers need before they begin an item.
func TestExploreSweepsWaitForNoSubmitter(t *testing.T) {
	list := []scenario{on(1, "psSrS", "L"), on(1, "sSS", "L")}
	explore.Check(t, 0.02, explore.Case{Name: "seeded", Search: explore.Seeded(2000), Program: oneOf(allSettings, list...)})
}
