package ready

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/twod"
)

// A level holds the items of one priority.
type level[T any] struct {
	store   atom.Pointer[store[T]] // only a sweep replaces it
	onFlood func()
	pace    *pace
	lifo    bool
	tuned   bool // false if the depth is fixed

	replacing atom.Mutex // held while a sweep has the store closed
	mu        atom.Mutex // orders changes of shape, and guards limits
	limits    *Limits
	tuner     tuner
	flood     flood
}

func (l *level[T]) init(lim *Limits, p *pace, onFlood func()) {
	l.limits, l.lifo, l.tuned, l.pace, l.onFlood = lim, lim.LIFO, lim.FixedDepth == 0, p, onFlood
	if !l.tuned {
		l.tuner.step.Store(topStep)
	}
	l.install(newStore[T](l.lifo, nil, twod.Sample{}))
}

// install makes a new store the level's, in the shape of the current step.
func (l *level[T]) install(s *store[T]) {
	s.Watch(l.onSample)
	l.mu.Lock()
	l.reshape(s, l.tuner.step.Load())
	l.store.Store(s)
	l.mu.Unlock()
}

// putAgain retries a put that found s closed. If a sweep closed it, the item goes in the
// store that replaces it. If none does, the level is closed for good, and putAgain
// reports false.
func (l *level[T]) putAgain(s *store[T], item T) bool {
	for {
		l.awaitSweep()
		next := l.store.Load()
		if next == s {
			return false
		}
		s = next
		if s.Put(item) {
			return true
		}
	}
}

// awaitSweep waits only while this level's store is being replaced. A submitter may hold
// a lock that a worker needs, and the rest of a sweep waits for workers.
func (l *level[T]) awaitSweep() {
	l.replacing.Lock()
	defer l.replacing.Unlock()
}

// onSample runs inside about every thousandth put or take of each processor, and sooner under
// contention. It never yields.
func (l *level[T]) onSample(s twod.Sample) {
	if l.tuned {
		l.tune(s)
	}
	if l.flood.observe(s) {
		l.onFlood()
	}
}

func (l *level[T]) tune(s twod.Sample) {
	if !l.pace.isSlow() {
		l.move(l.tuner.afterSample(s, l.store.Load().Bound()))
	}
}

func (l *level[T]) tightenIfLight() {
	if step := l.tuner.step.Load(); step > 0 && l.tuned && l.tuner.lightForLong() {
		l.move(step, 0)
	}
}

// move goes from one step to another, unless somebody else is reshaping: a
// submitter must not wait for that.
func (l *level[T]) move(from, to int32) {
	if from != to && l.mu.TryLock() {
		if l.tuner.step.Load() == from && (to < from || l.limits.Bound >= worthwhileBound) {
			l.reshape(l.store.Load(), to)
		}
		l.mu.Unlock()
	}
}

func (l *level[T]) setLimits(lim *Limits) {
	l.mu.Lock()
	l.limits = lim
	l.reshape(l.store.Load(), l.tuner.step.Load())
	l.mu.Unlock()
}

// reshape gives s the shape of a step. l.mu is held.
func (l *level[T]) reshape(s *store[T], step int32) {
	l.tuner.step.Store(step)
	l.tuner.parallel.Store(int32(l.limits.Plan.Parallel))
	k, opts := shapeAt(step, l.limits)
	if k == 0 && s.Bound() == 0 {
		return
	}
	if err := s.Reshape(k, opts...); err != nil {
		panic("leeway: a shape within the limits was refused: " + err.Error())
	}
}
