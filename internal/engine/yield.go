package engine

// Throttle yields the caller's processor if submitters have got far ahead of the workers,
// and no other caller has yielded for that. A submitter that may yield calls it after
// queueing its items, and should hold no lock.
func (e *Engine[T]) Throttle() {
	if e.flags()&floodBit != 0 {
		e.yieldToWorkers()
	}
}

func (s *workerSet) onFlood() { s.setFlooded(true) }

func (s *workerSet) setFlooded(flooded bool) {
	s.mu.Lock()
	s.flooded = flooded
	s.publishState()
	s.mu.Unlock()
}

func (e *Engine[T]) yieldToWorkers() {
	e.setFlooded(false) // first, so that a flood which is reported meanwhile is not forgotten
	if e.queue.YieldToWorkers() {
		e.askForYield()
	}
}

// askForYield has one worker yield, between two items.
func (s *workerSet) askForYield() {
	s.mu.Lock()
	s.yieldDue = true
	s.unlockAndRecheck()
}

// takeYield reports whether the caller is that worker. The lock is held.
func (s *workerSet) takeYield() bool {
	if !s.yieldDue {
		return false
	}
	s.yieldDue = false
	s.publishState()
	return true
}
