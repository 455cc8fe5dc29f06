package pool

import (
	"fmt"
	"math"
	"runtime"

	"go.uber.org/automaxprocs/maxprocs"

	"github.com/leeway/leeway/numa"
)

// FitCPUQuota lowers GOMAXPROCS to the container's CPU quota, rounded down to at
// least 1, so that busy workers are not throttled; the Go runtime rounds up. Call
// it before making a pool. It never raises GOMAXPROCS, and does nothing if that
// already fits, without a quota, outside Linux, or if the GOMAXPROCS environment
// variable is set. Once it has set a value, the runtime no longer follows changes
// of the quota.
//
// It returns a function that undoes the change. If the previous value was the
// runtime's default, the runtime chooses again and resumes its updates, as after
// [runtime.SetDefaultGOMAXPROCS]. Any other value is restored as it was.
func FitCPUQuota() (undo func(), err error) {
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
