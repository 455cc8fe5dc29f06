package ready

import (
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/twod"
)

// A Queue is the ready-queue. Level 0 is the most urgent, and the last is the default.
// Any goroutine may call its methods. It is made to be a field of its owner, so that
// reaching a level costs no extra load.
type Queue[T any] struct {
	levels       []level[T]
	defaultCache atomic.Pointer[twod.Elastic[T]] // saves a put two loads
	limits       atomic.Pointer[Limits]
	pace         pace
}

// Init must be called first. onFlood is called, inside a put or take, when a submitter
// should call YieldToWorkers. It is not called again for that level until one has, or
// the flood has ended.
func (q *Queue[T]) Init(lim *Limits, levels int, onFlood func()) {
	q.levels = make([]level[T], levels)
	for i := range q.levels {
		q.levels[i].init(lim, &q.pace, onFlood)
	}
	q.limits.Store(lim)
	q.cacheDefault()
}

func (q *Queue[T]) defaultLevel() *level[T] { return &q.levels[len(q.levels)-1] }

func (q *Queue[T]) cacheDefault() { q.defaultCache.Store(q.defaultLevel().store.Load().Elastic) }

// Levels returns the number of levels.
func (q *Queue[T]) Levels() int { return len(q.levels) }

// Level returns a level's 2D structure, to take from. It stays the level's until the next
// sweep.
func (q *Queue[T]) Level(i int) *twod.Elastic[T] { return q.levels[i].store.Load().Elastic }

// Default returns the default level's 2D structure, to put to. A sweep may have closed it,
// so if a put there fails the caller must fall back on Put.
func (q *Queue[T]) Default() *twod.Elastic[T] { return q.defaultCache.Load() }

// Put adds an item to a level. It reports false only after Close.
func (q *Queue[T]) Put(level int, item T) bool {
	l := &q.levels[level]
	s := l.store.Load()
	return s.Put(item) || l.putAgain(s, item)
}

// PutAll adds the items to the default level, in order. Close must not be called before
// it returns.
func (q *Queue[T]) PutAll(items []T) {
	l := q.defaultLevel()
	for {
		items = items[l.store.Load().PutAll(items):]
		if len(items) == 0 {
			return
		}
		l.awaitSweep()
	}
}

// TakeAll appends all the items that it can take, most urgent first. It must not overlap
// a sweep.
func (q *Queue[T]) TakeAll(items []T) []T {
	for i := range q.levels {
		items = q.levels[i].store.Load().takeAll(items, nil)
	}
	return items
}

// YieldToWorkers yields the caller's processor once for each level where that is due. It
// reports whether one worker should yield too.
func (q *Queue[T]) YieldToWorkers() (workerShouldYield bool) {
	for i := range q.levels {
		if l := &q.levels[i]; l.flood.yield(l.store.Load().Totals) {
			workerShouldYield = true
		}
	}
	return workerShouldYield
}

// FoundEmpty is for a worker that has found every level empty. That ends any flood, and
// brings back strict order if the load has been light for long enough.
func (q *Queue[T]) FoundEmpty() {
	for i := range q.levels {
		q.levels[i].flood.end()
		q.levels[i].tightenIfLight()
	}
}

// ItemTook records how long an item ran. While ItemsAreSlow, no level relaxes, and the caller must
// report every item. Otherwise a sample will do.
func (q *Queue[T]) ItemTook(d time.Duration) {
	if q.pace.add(d); q.pace.isSlow() {
		for i := range q.levels {
			q.levels[i].tightenIfLight()
		}
	}
}

// ItemsAreSlow reports whether the latest items were.
func (q *Queue[T]) ItemsAreSlow() bool { return q.pace.isSlow() }

// Empty reports whether each level was empty, at some instant during the call. A level
// that is being swept may seem so.
func (q *Queue[T]) Empty() bool {
	for i := range q.levels {
		if !q.Level(i).Empty() {
			return false
		}
	}
	return true
}

// Len returns the number of items, stale ones included.
func (q *Queue[T]) Len() (n int) {
	for i := range q.levels {
		n += q.Level(i).Len()
	}
	return n
}

// Close makes every later put fail. It must not overlap a sweep.
func (q *Queue[T]) Close() {
	for i := range q.levels {
		q.Level(i).Close()
	}
}

// Limits returns the limits for items that are put now.
func (q *Queue[T]) Limits() *Limits { return q.limits.Load() }

// SetLimits changes the limits for items that are put after it returns. They must have
// the same LIFO and FixedDepth as before, and calls must not overlap.
func (q *Queue[T]) SetLimits(lim *Limits) {
	for i := range q.levels {
		q.levels[i].setLimits(lim)
	}
	q.limits.Store(lim)
}

// Stats is a queue's state. Its counts cover every level, and outlast sweeps.
type Stats struct {
	Puts   uint64
	Queued int
	twod.Counts
	Lanes, Depth int // of the default level
}

// Stats takes no lock, and writes to no shared memory.
func (q *Queue[T]) Stats() Stats {
	shape := q.defaultLevel().store.Load()
	st := Stats{Lanes: shape.Width(), Depth: shape.Depth()}
	for i := range q.levels {
		t := q.levels[i].store.Load().totals()
		st.Puts += t.Puts
		st.Queued += int(max(0, int64(t.Puts-t.Takes)))
		st.Hops += t.Hops
		st.Contention += t.Contention
		st.Shifts += t.Shifts
	}
	return st
}
