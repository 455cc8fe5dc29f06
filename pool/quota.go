package pool

import "github.com/leeway/leeway/internal/quota"

// FitCPUQuota lowers GOMAXPROCS to the container's CPU quota, rounded down to at
// least 1, so that busy workers are not throttled; the Go runtime rounds up. Call
// it before making a pool. It never raises GOMAXPROCS, and does nothing if that
// already fits, without a quota, outside Linux, or if the GOMAXPROCS environment
// variable is set. Once it has set a value, the runtime no longer follows changes
// of the quota.
//
// It returns a function that undoes the change. If the previous value was the
// runtime's default, the runtime chooses again and resumes its updates, as after
// runtime.SetDefaultGOMAXPROCS. Any other value is restored as it was.
func FitCPUQuota() (undo func(), err error) { return quota.Fit() }
