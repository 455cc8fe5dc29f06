package quota

import (
	"math"
	"runtime"
	"testing"

	"github.com/leeway/leeway/numa"
)

// These tests supply the quota. Package internal/guest sets real ones, and
// watches the runtime follow them.

// keepProcs returns the runtime's default, and puts GOMAXPROCS back after the test.
func keepProcs(t *testing.T) (byDefault int) {
	procs, startup := runtime.GOMAXPROCS(0), startupProcs
	runtime.SetDefaultGOMAXPROCS()
	byDefault = runtime.GOMAXPROCS(0)
	t.Cleanup(func() {
		startupProcs = startup
		runtime.GOMAXPROCS(procs)
	})
	return byDefault
}

func wantProcs(t *testing.T, when string, want int) {
	t.Helper()
	if got := runtime.GOMAXPROCS(0); got != want {
		t.Errorf("GOMAXPROCS %s = %d, want %d", when, got, want)
	}
}

func TestAQuotaOnlyLowersGOMAXPROCSAndUndoRestoresTheProgramsValue(t *testing.T) {
	keepProcs(t)
	startupProcs = 1
	for quota, want := range map[float64]int{0.1: 1, 1.9: 1, 2.5: 2, 4: 4, 6: 6, 6.5: 6, 16: 6, math.Inf(1): 6} {
		runtime.GOMAXPROCS(6)
		undo := fitQuota(quota)
		wantProcs(t, "when fitted", want)
		undo()
		wantProcs(t, "after undo", 6)
	}
}

func TestUndoLetsTheRuntimeChooseAgain(t *testing.T) {
	byDefault := keepProcs(t)
	// As if the process had started with more CPUs than it has now.
	startupProcs = byDefault + 3
	runtime.GOMAXPROCS(startupProcs)
	undo := fitQuota(1.5)
	wantProcs(t, "when fitted", 1)
	fitQuota(1.5)()
	wantProcs(t, "after undoing a second call", 1)

	// A pin must not be taken for the process's CPUs. Only Linux can pin.
	cpus, err := numa.Allowed()
	if err != nil {
		t.Fatal(err)
	}
	pinned, _ := numa.Pin(cpus[:1])
	undo()
	wantProcs(t, "after undo", byDefault)
	if err := pinned.Unpin(); err != nil {
		t.Fatal(err)
	}
}

func TestTheRuntimesChoiceUnderAQuotaCountsAsItsDefault(t *testing.T) {
	keepProcs(t)
	startupProcs = 0
	cpus, err := numa.Allowed()
	if err != nil {
		t.Fatal(err)
	}
	for quota, choice := range map[float64]int{0.5: 2, 1.5: 2, 2.5: 3, 64: 64} {
		choice = min(choice, len(cpus))
		if !isDefaultProcs(choice, quota) || isDefaultProcs(choice+1, quota) {
			t.Errorf("under a quota of %v on %d CPUs, the default is not taken to be %d", quota, len(cpus), choice)
		}
	}
}
