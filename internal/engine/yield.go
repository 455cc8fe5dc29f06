package engine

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
