//go:build leeway_explore

package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// Every run makes all of a harness's checks. The letters are those of harness.do.

// checkScenarios searches each scenario exhaustively in two settings, and all of
// them by seed in every setting. Those with few threads can afford a second
// preemption.
func checkScenarios(t *testing.T, share float64, list ...scenario) {
	t.Helper()
	cases := []explore.Case{{Name: "seeded", Search: explore.Seeded(100 * len(list)), Program: oneOf(allSettings, list...)}}
	for _, sc := range list {
		preemptions := 2
		if len(sc.scripts) > 1 || sc.workers > 1 || sc.uses("B2"+waiterLetters) {
			preemptions = 1
		}
		cases = append(cases, sc.explored(explore.Exhaustive(preemptions), strictCold, relaxedWarm))
	}
	explore.Check(t, share, cases...)
}

func (sc scenario) explored(search explore.Search, settings ...setting) explore.Case {
	return explore.Case{Name: fmt.Sprintf("n%d-%s", sc.workers, strings.Join(sc.scripts, "-")), Search: search, Program: oneOf(settings, sc)}
}

// checkUnder searches the scenarios in the given settings: each exhaustively, and all
// of them by seed.
func checkUnder(t *testing.T, share float64, preemptions int, settings []setting, list ...scenario) {
	t.Helper()
	cases := []explore.Case{{Name: "seeded", Search: explore.Seeded(300 * len(list)), Program: oneOf(settings, list...)}}
	for _, sc := range list {
		cases = append(cases, sc.explored(explore.Exhaustive(preemptions), settings...))
	}
	explore.Check(t, share, cases...)
}

func TestExploreNoWakeUpIsLost(t *testing.T) {
	explore.Check(t, 0.03, on(1, "ss").explored(explore.Exhaustive(3), strictCold))
	checkScenarios(t, 0.05, on(1, "sas"), on(1, "s", "s"), on(2, "sas"), on(2, "b"), on(1, "xs"), on(2, "n"))
}

func TestExploreEverySeatIsUsed(t *testing.T) {
	explore.Check(t, 0.02, on(2, "mm").explored(explore.Exhaustive(2), strictCold))
	checkScenarios(t, 0.03, on(2, "m", "m"), on(2, "samm"), on(3, "mmm"), on(2, "f"), on(2, "hsao"))
}

func TestExploreWorkerThatParksEndsTheWakingTurn(t *testing.T) {
	checkScenarios(t, 0.01, on(2, "hyosaY"))
}

func TestExploreEveryPutEndsTheQuiet(t *testing.T) {
	checkScenarios(t, 0.01, on(1, "Qs"), on(1, "Qb"), on(1, "Q", "u"))
}

func TestExploreWaitCoversAllWorkAndReturns(t *testing.T) {
	checkScenarios(t, 0.03, on(1, "sw", "w"), on(2, "nw"), on(1, "swsw"), on(1, "xw"), on(1, "sW", "X"), on(1, "sw", "d"))
}

func TestExploreCloseRunsWhatItAccepted(t *testing.T) {
	checkScenarios(t, 0.05, on(1, "s", "c"), on(1, "b", "c"), on(1, "qc"), on(2, "nc"), on(1, "sc", "c"), on(1, "stw", "k"), on(1, "b", "tdw"))
}

func TestExplorePauseHoldsItemsAndLosesNone(t *testing.T) {
	checkScenarios(t, 0.05, on(1, "spsr"), on(1, "spssrw"), on(1, "s", "pr"), on(1, "spsc"), on(1, "spsdr"), on(2, "spmmr"))
}

func TestExploreResizeKeepsToTheLimit(t *testing.T) {
	checkScenarios(t, 0.03, on(1, "2mm"), on(1, "f2"), on(1, "f", "2"), on(2, "hsa1so"), on(2, "ss1s"), on(1, "ps2r"))
}

func TestExploreBlockedItemLendsItsSeat(t *testing.T) {
	checkScenarios(t, 0.03, on(1, "Bw"), on(1, "Bs"), on(1, "Bc"), on(1, "Bpr"))
}

func TestExploreReshapingLosesNoItem(t *testing.T) {
	checkScenarios(t, 0.02, on(1, "sw", "k"), on(1, "sks"), on(1, "bw", "k"))
	explore.Check(t, 0.01, on(1, "sasw", "T").explored(explore.Exhaustive(1), setting{Config: Config{K: 5}}))
}

func TestExploreUrgentItemsGoFirst(t *testing.T) {
	levels := setting{Config: Config{Levels: 2}}
	var cases []explore.Case
	for _, sc := range []scenario{on(1, "ssuw"), on(1, "sau"), on(1, "ss", "u"), on(1, "spsur"), on(1, "u", "c")} {
		cases = append(cases, sc.explored(explore.Exhaustive(3-len(sc.scripts)), levels))
	}
	explore.Check(t, 0.02, cases...)
}

func TestExploreStoppedSubmitterHoldsUpNoOtherItem(t *testing.T) {
	var cases []explore.Case
	for _, sc := range []scenario{on(1, "sa", "sa"), on(2, "sa", "sa"), on(1, "ba", "sasa")} {
		cases = append(cases, sc.explored(explore.StoppingOutsideLocks(0), allSettings...))
	}
	explore.Check(t, 0.03, cases...)
}

// anyScenario has submitters, and one thread that steers.
func anyScenario() {
	script := func(phrases ...string) (w string) {
		for range 1 + explore.Choose(4) {
			w += phrases[explore.Choose(len(phrases))]
		}
		return w
	}
	sc := on(1+explore.Choose(3), script("pr", "psr", "p1sr", "pbdr", "1", "2", "3", "1s", "k", "T", "X", "d", "w", "S", "S", "pzSr")+[]string{"", "", "t", "c", "pc"}[explore.Choose(5)])
	for range 1 + explore.Choose(2) {
		sc.scripts = append(sc.scripts, script("s", "s", "sa", "b", "u", "n", "q", "x", "B", "D", "w", "W", "z", "e", "g", "A", "E", "F", "G", "N", "V"))
	}
	in := allSettings[explore.Choose(len(allSettings))]
	in.Levels, in.idle = 2, idling(explore.Choose(3))
	sc.run(in)
}

func TestExploreEverythingAtOnce(t *testing.T) {
	explore.Check(t, 0.07, explore.Case{Name: "seeded", Search: explore.Seeded(3000), Program: anyScenario})
}
