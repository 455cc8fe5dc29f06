package virtual

// A threadLock follows the runtime's own mutex: one thread spins, and the others sleep without
// giving up their processors.
type threadLock struct {
	held, hasSpinner bool
	sleepers         []*core
}

const (
	threadSpins = 5
	// One unlock in this many wakes a sleeper in spite of a spinner, and one wake-up in as many
	// is for the oldest.
	fairEvery = 16
)

func (l *threadLock) lock(site Site) {
	defer recordWait(site, running.now)
	address, isSpinner := addressOf(l), false
	lockedOp.touch(address, site)
	for spins := 0; l.held; spins++ {
		if !l.hasSpinner {
			l.hasSpinner, isSpinner = true, true
		}
		if isSpinner && spins < threadSpins {
			spin()
			if atomicLoad.touch(address, site); !l.held {
				lockedOp.touch(address, site)
			}
			continue
		}
		if lockedOp.touch(address, site); l.held {
			l.hasSpinner, isSpinner = l.hasSpinner && !isSpinner, false
			l.sleepers, running.asleep, spins = append(l.sleepers, running), true, -1
			running.current.suspend()
			lockedOp.touch(address, site)
		}
	}
	l.held, l.hasSpinner = true, l.hasSpinner && !isSpinner
}

// unlock does not pause once the lock is free. So the caller can still list itself as a waiter
// and park, before anybody else runs.
func (l *threadLock) unlock(site Site) {
	lockedOp.touch(addressOf(l), site)
	l.held = false
	if last := len(l.sleepers) - 1; last >= 0 && (!l.hasSpinner || random.IntN(fairEvery) == 0) {
		if random.IntN(fairEvery) == 0 {
			l.sleepers[0], l.sleepers[last] = l.sleepers[last], l.sleepers[0]
		}
		l.sleepers[last].wake()
		l.sleepers = l.sleepers[:last]
	}
}
