package engine

// Throttle yields the caller's processor if submitters have got far ahead of the workers,
// and no other caller has yielded for that. A submitter that may yield calls it after
// queueing its items, and should hold no lock.
func (e *Engine[T]) Throttle() {
	if e.flags()&floodBit != 0 {
		e.yieldToWorkers()
	}
}

func (s *workerSet) onFlood() {
	s.mu.Lock()
	s.setFloodedAndUnlock(true)
}

func (s *workerSet) setFloodedAndUnlock(flooded bool) {
	s.flooded = flooded
	s.publishState()
	s.mu.Unlock()
}

func (e *Engine[T]) yieldToWorkers() {
	if !e.mu.TryLock() { // every submitter comes here at once, and will again while the flag is set
		return
	}
	e.setFloodedAndUnlock(false) // first, so that a flood which is reported meanwhile is not forgotten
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
