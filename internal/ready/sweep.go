package ready

import "slices"

// Sweep removes the items that stale reports. It takes every item of a level, and puts
// the live ones in a new store in that order. Workers could have taken them in the same
// order, so k still holds, as long as nobody else takes an item meanwhile.
//
// The caller must see to that, and to there being no other Sweep, nor a Close before it
// returns. Puts may go on: they find the old store closed, and wait for the new one.
func (q *Queue[T]) Sweep(stale func(T) bool) {
	for i := range q.levels {
		q.levels[i].sweep(stale)
	}
	q.cacheDefault()
}

func (l *level[T]) sweep(stale func(T) bool) {
	l.replacing.Lock()
	defer l.replacing.Unlock()
	old := l.store.Load()
	if old.Empty() {
		return
	}
	old.Close()
	live := old.takeAll(nil, stale)
	if l.lifo {
		slices.Reverse(live)
	}
	l.install(newStore(l.lifo, live, old.totalsToCarry(len(live))))
}
