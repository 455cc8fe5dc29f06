// Package ready keeps the ready-queue: one 2D queue or stack for each priority level.
// It knows nothing of workers. Its upkeep runs on the goroutines that use the queue, so
// it has no goroutine or timer of its own.
//
// The invariant: whatever the upkeep does, an item that was put is taken exactly once,
// unless a sweep finds it stale, and no level's bound is above that of the [Limits].
//
// Each file uses only those before it:
//
//	machine.go   which CPUs there are
//	limits.go    the most relaxed shape that k, the workers and the machine allow
//	store.go     a 2D structure, with totals that outlast a sweep
//	pace.go      whether items are too slow for their order to cost anything
//	tuner.go     how much of that shape the load calls for
//	flood.go     when a submitter is so far ahead that it should yield
//	level.go     one priority's store, tuner and flood
//	queue.go     the levels together
//	sweep.go     removing stale items
package ready
