//go:build linux && leeway_guest

package guest

import (
	"runtime"
	"testing"

	"github.com/leeway/leeway/pool"
)

func procs() int { return runtime.GOMAXPROCS(0) }

func fit() (undo func()) {
	undo, err := pool.FitCPUQuota()
	must(err)
	return undo
}

func TestFitCPUQuotaOnlyLowersGOMAXPROCS(t *testing.T) {
	for name, c := range map[string]struct {
		start          start
		before, fitted int
	}{
		"no quota":         {start{}, 4, 4},
		"half a CPU":       {start{quota: 0.5}, 2, 1},
		"a fraction":       {start{quota: 2.5}, 3, 2},
		"above the CPUs":   {start{quota: 16}, 4, 4},
		"above the cpuset": {start{quota: 16, cpuset: "0-1"}, 2, 2},
	} {
		t.Run(name, func(t *testing.T) {
			isolated(t, c.start, func(t *testing.T) {
				equal(t, "GOMAXPROCS before", procs(), c.before)
				undo := fit()
				equal(t, "GOMAXPROCS when fitted", procs(), c.fitted)
				equal(t, "a new pool's workers", newPool().Stats().Workers, c.fitted)
				undo()
				equal(t, "GOMAXPROCS after undo", procs(), c.before)
			})
		})
	}
}

func TestUndoGivesTheRuntimeItsUpdatesBack(t *testing.T) {
	isolated(t, start{quota: 2.5}, func(t *testing.T) {
		fit()()
		setQuota(1.5)
		eventually(t, "GOMAXPROCS under a smaller quota", procs, 2)
		fit()() // from a default that is not the one at the start
		setQuota(4)
		eventually(t, "GOMAXPROCS under a larger quota", procs, 4)
	})
}

func TestAQuotaThatAlreadyFitsLeavesTheRuntimeItsUpdates(t *testing.T) {
	isolated(t, start{quota: 16, cpuset: "0-1"}, func(t *testing.T) {
		fit()
		setCpuset("0-3")
		eventually(t, "GOMAXPROCS in a larger cpuset", procs, 4)
	})
}

func TestUndoRestoresAValueThatTheProgramSet(t *testing.T) {
	isolated(t, start{quota: 2.5}, func(t *testing.T) {
		runtime.GOMAXPROCS(7)
		undo := fit()
		equal(t, "GOMAXPROCS when fitted", procs(), 2)
		undo()
		equal(t, "GOMAXPROCS after undo", procs(), 7)
	})
}
