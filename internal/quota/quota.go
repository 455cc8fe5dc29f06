// Package quota fits GOMAXPROCS to a container's CPU quota. It never raises it, and leaves the
// runtime's own updates on unless it has to set a value.
package quota

import (
	"fmt"
	"math"
	"runtime"

	"go.uber.org/automaxprocs/maxprocs"

	"github.com/leeway/leeway/numa"
)

// Fit is pool.FitCPUQuota, which documents it.
func Fit() (undo func(), err error) {
	quota, err := cpuQuota()
	if err != nil {
		return func() {}, fmt.Errorf("leeway: reading the CPU quota: %w", err)
	}
	return fitQuota(quota), nil
}

// cpuQuota returns the quota in CPUs, or +Inf if there is none to act on.
//
// automaxprocs cannot be asked only to read, and any call that sets GOMAXPROCS
// ends the runtime's updates, even if the value stays the same. So a panic leaves
// maxprocs.Set as soon as it has handed the quota over for rounding.
func cpuQuota() (quota float64, err error) {
	type found float64
	defer func() {
		switch r := recover().(type) {
		case nil:
		case found:
			quota = float64(r)
		default:
			panic(r)
		}
	}()
	_, err = maxprocs.Set(maxprocs.RoundQuotaFunc(func(q float64) int { panic(found(q)) }))
	return math.Inf(1), err
}

func fitQuota(quota float64) (undo func()) {
	previous := runtime.GOMAXPROCS(0)
	fitted := max(1, math.Floor(quota))
	if fitted >= float64(previous) {
		return func() {}
	}
	runtime.GOMAXPROCS(int(fitted))
	if isDefaultProcs(previous, quota) {
		return resumeProcsUpdates
	}
	return func() { runtime.GOMAXPROCS(previous) }
}

// startupProcs is GOMAXPROCS before main runs.
var startupProcs = runtime.GOMAXPROCS(0)

// isDefaultProcs guesses whether the runtime chose procs, which it does not tell.
// It did if that is what it would choose now. It may also still be on its first
// choice, since it looks at the quota once a second at most.
func isDefaultProcs(procs int, quota float64) bool {
	cpus := runtime.NumCPU()
	if allowed, err := numa.Allowed(); err == nil {
		cpus = len(allowed)
	}
	return procs == startupProcs || procs == min(cpus, max(2, int(math.Ceil(quota))))
}

// resumeProcsUpdates uses a new goroutine because the runtime counts the CPUs of
// the calling thread, and the caller may be pinned.
func resumeProcsUpdates() {
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.SetDefaultGOMAXPROCS()
	}()
	<-done
}
