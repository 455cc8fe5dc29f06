package engine

import "github.com/leeway/leeway/internal/atom"

// A setLock is a worker set's lock. Nobody waits for it just to wake a worker: with many cores,
// every submitter sees at once that one is needed, and all but the first would sleep here for
// nothing. They leave a recheck to the lock's holder instead.
//
//	Whoever finds it held:     The holder:
//	1. sets recheckDue         1. unlocks
//	2. tries the lock again    2. loads recheckDue
//
// So either the first gets the lock, or some holder sees the flag.
type setLock struct {
	mutex      atom.Mutex
	recheckDue atom.Bool
	set        *workerSet
}

func (l *setLock) Lock() { l.mutex.Lock() }

func (l *setLock) TryLock() bool { return l.mutex.TryLock() }

// lockOrDelegate reports false if a holder of the lock will do a recheck.
func (l *setLock) lockOrDelegate() bool {
	if l.mutex.TryLock() {
		return true
	}
	l.recheckDue.Store(true)
	return l.mutex.TryLock()
}

// Unlock may wake a worker.
func (l *setLock) Unlock() {
	l.mutex.Unlock()
	if l.recheckDue.Load() && l.recheckDue.Swap(false) {
		l.set.recheck()
	}
}
