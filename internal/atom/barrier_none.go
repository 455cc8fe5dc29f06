//go:build !linux || !amd64 || race || purego || leeway_explore

package atom

// BarrierReady reports whether [Barrier] may be relied on. Here that is so only if no store to
// an Owned can pass a load anyway.
func BarrierReady() bool { return OwnedIsAtomic || Exploring }

// BarrierUntried reports whether PrepareBarrier is worth calling.
func BarrierUntried() bool { return false }

// PrepareBarrier has nothing to prepare.
func PrepareBarrier() {}

// Barrier has nothing to do wherever BarrierReady reports true.
func Barrier() {}
