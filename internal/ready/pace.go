package ready

import (
	"sync/atomic"
	"time"
)

const (
	// slowItem is well under a millisecond, and far more than a strict put and take can cost.
	slowItem = 500 * time.Microsecond
	// maxSurplus lets a few quick items outweigh any number of slow ones before them.
	maxSurplus = 16 * slowItem
)

// A pace knows whether the latest items have been slow, on average. Relaxing their order would gain
// nothing.
type pace struct {
	// surplus is by how much they have taken longer than slowItem each. A lost update does no harm.
	surplus atomic.Int64
}

func (p *pace) isSlow() bool { return p.surplus.Load() > 0 }

// add writes nothing while items are quick.
func (p *pace) add(took time.Duration) {
	old := time.Duration(p.surplus.Load())
	if surplus := min(max(old+took-slowItem, 0), maxSurplus); surplus != old {
		p.surplus.Store(int64(surplus))
	}
}
