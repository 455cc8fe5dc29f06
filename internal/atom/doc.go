// Package atom is the one door through which leeway's concurrent protocols
// reach shared memory.
//
// In a normal build its names are aliases of sync and sync/atomic, and cost
// nothing. Under the leeway_explore build tag each access is a yield point, so
// that the interleaving explorer can drive the same source step by step.
package atom
