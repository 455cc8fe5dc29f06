//go:build leeway_explore

package ready

import "time"

// The explorer's runs are too short for a sample, so its tests stand in for the tuner.

// Deepen moves the default level from strict order to its limits, as a heavy load would.
func (q *Queue[T]) Deepen() { q.defaultLevel().move(0, topStep) }

// ForgetLoad makes it seem that the load has long been light.
func (q *Queue[T]) ForgetLoad() {
	for i := range q.levels {
		q.levels[i].tuner.lastBusy.Store(int64(-time.Hour))
	}
}
