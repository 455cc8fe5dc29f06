package engine

import (
	"runtime"

	"github.com/leeway/leeway/internal/ready"
	"github.com/leeway/leeway/numa"
)

// SetPaused stops workers from starting items, or lets them again. Once closing
// has begun it does nothing.
func (s *workerSet) SetPaused(paused bool) {
	s.mu.Lock()
	s.setPaused(paused && !s.closing)
	s.unlockAndRecheck()
}

func (s *workerSet) setPaused(paused bool) {
	s.paused = paused
	for !paused && !s.onUnpause.Empty() {
		s.onUnpause.PopFront().signal.Send()
	}
}

// Paused reports whether a pause is in force.
func (s *workerSet) Paused() bool { return s.flags()&pausedBit != 0 }

// OverLimit reports whether more workers are active than there are seats.
func (s *workerSet) OverLimit() bool {
	if s.flags()&lockBit == 0 {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.active > s.limit
}

// Resize sets how many items run at once, and plans for the machine as it is now.
func (e *Engine[T]) Resize(workers int) error {
	if err := checkWorkers(workers); err != nil {
		return err
	}
	e.controlMu.Lock()
	defer e.controlMu.Unlock()
	e.followsProcs.Store(false)
	return e.resize(workers)
}

func (e *Engine[T]) resize(workers int) error {
	lim, err := ready.NewLimits(e.cfg.spec(workers, e.queue.Limits().K))
	if err == nil {
		err = e.setLimits(lim)
	}
	if err == nil {
		e.mu.Lock()
		e.replan(lim)
		e.unlockAndRecheck()
	}
	return err
}

// followGOMAXPROCS resizes an engine that follows GOMAXPROCS, if that has changed. It
// never waits for controlMu, since resize may be what has called it. The timer, or the
// next wake, tries again.
func (e *Engine[T]) followGOMAXPROCS() {
	if !e.followsProcs.Load() {
		return
	}
	if n := min(runtime.GOMAXPROCS(0), MaxWorkers); n != e.queue.Limits().Workers && e.controlMu.TryLock() {
		defer e.controlMu.Unlock()
		if e.followsProcs.Load() {
			_ = e.resize(n) // n is in range, and a machine that is detected has CPUs
		}
	}
}

// SetK changes k for the items that are submitted after it returns.
func (e *Engine[T]) SetK(k int) error {
	if err := NotNegative("k", k); err != nil {
		return err
	}
	e.controlMu.Lock()
	defer e.controlMu.Unlock()
	spec := e.queue.Limits().Spec // the same machine, since the workers keep their seats
	spec.K = k
	lim, err := ready.NewLimits(spec)
	if err != nil {
		return err
	}
	return e.setLimits(lim)
}

func (e *Engine[T]) setLimits(lim *ready.Limits) error {
	if e.Closed() {
		return ErrClosed
	}
	e.queue.SetLimits(lim)
	return nil
}

// Bound returns the guarantee for items submitted now. It is at most k.
func (e *Engine[T]) Bound() int { return e.queue.Limits().Bound }

// Workers returns how many items may run at once.
func (e *Engine[T]) Workers() int { return e.queue.Limits().Workers }

// Spares returns how many items may be in Blocking with their seats lent.
func (s *workerSet) Spares() int { return s.cfg.Spares }

// Topology returns the machine that the engine has planned for. Other engines
// may share it.
func (e *Engine[T]) Topology() *numa.Topology { return e.queue.Limits().Machine }
