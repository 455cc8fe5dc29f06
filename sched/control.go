package sched

import "context"

// Wait blocks until nothing is queued or running, or until ctx ends. From one of
// the scheduler's own items it returns [ErrOwnTask].
func (s *Scheduler[T]) Wait(ctx context.Context) error {
	if s.Current() != nil {
		return ErrOwnTask
	}
	return s.crew.await(ctx, &s.crew.forRest)
}

// Stop begins closing, and returns at once: new items are refused, a pause
// ends, and the workers exit when the accepted items have run.
func (s *Scheduler[T]) Stop() {
	s.crew.mu.Lock()
	s.crew.closing, s.crew.paused = true, false
	s.sealIfDue()
	s.crew.release()
}

// sealIfDue closes the ready-queue, unless that would cut a batch short. The
// crew's lock is held.
func (s *Scheduler[T]) sealIfDue() {
	if c := &s.crew; c.closing && c.batches == 0 && !c.sealed {
		c.publish()
		for _, l := range s.levels {
			l.Close()
		}
		c.sealed = true
	}
}

// Closed reports whether closing has begun.
func (s *Scheduler[T]) Closed() bool { return s.crew.state.Load()&closing != 0 }

// Close calls Stop, and blocks until the workers have exited or ctx ends. From
// one of the scheduler's own items it does not block, and returns [ErrOwnTask].
func (s *Scheduler[T]) Close(ctx context.Context) error {
	s.Stop()
	if s.Current() != nil {
		return ErrOwnTask
	}
	return s.crew.await(ctx, &s.crew.forExit)
}

// Drain takes queued items until there are none, and passes them to drop instead
// of running them. Workers may take some meanwhile. After Stop it first lets a
// SubmitAll that is under way finish, so that none of its items come later.
func (s *Scheduler[T]) Drain(drop func(items []T)) {
	c := &s.crew
	if s.Closed() {
		_ = c.await(context.Background(), &c.forSeal) // only a context can fail it
	}
	c.mu.Lock()
	c.away++ // so Wait covers the call to drop
	items := s.held
	s.held = nil
	c.held.Store(0)
	c.release()
	defer func() {
		c.mu.Lock()
		c.away--
		c.release()
	}()
	for _, l := range s.levels {
		for item, ok := l.Take(nil); ok; item, ok = l.Take(nil) {
			items = append(items, item)
		}
	}
	drop(items)
}

// Pause stops workers from starting items. Those already started go on, and
// Submit still queues. Once closing has begun it does nothing.
func (s *Scheduler[T]) Pause() { s.setPaused(true) }

// Resume ends a pause, however many calls made it.
func (s *Scheduler[T]) Resume() { s.setPaused(false) }

func (s *Scheduler[T]) setPaused(paused bool) {
	s.crew.mu.Lock()
	s.crew.paused = paused && !s.crew.closing
	s.crew.release()
}

// Paused reports whether a pause is in force.
func (s *Scheduler[T]) Paused() bool {
	if s.crew.state.Load()&heed == 0 {
		return false
	}
	s.crew.mu.Lock()
	defer s.crew.mu.Unlock()
	return s.crew.paused
}

// Resize sets how many items run at once. New workers start at once if items
// wait, and surplus ones stop as they finish their items.
func (s *Scheduler[T]) Resize(workers int) error {
	if err := checkWorkers(workers); err != nil {
		return err
	}
	s.control.Lock()
	defer s.control.Unlock()
	top, err := s.reshape(workers, s.ceiling.Load().k)
	if err != nil {
		return err
	}
	s.crew.mu.Lock()
	s.crew.replan(top.plan, workers)
	s.crew.release()
	return nil
}

// SetK changes k. The new bound holds for every item submitted after SetK
// returns. Items already queued keep the bound they were submitted under, and
// are in strict order with the later ones.
func (s *Scheduler[T]) SetK(k int) error {
	if err := notNegative("k", k); err != nil {
		return err
	}
	s.control.Lock()
	defer s.control.Unlock()
	_, err := s.reshape(s.ceiling.Load().workers, k)
	return err
}

func (s *Scheduler[T]) reshape(workers, k int) (*ceiling, error) {
	if s.Closed() {
		return nil, ErrClosed
	}
	top, err := newCeiling(s.cfg, workers, k)
	if err != nil {
		return nil, err
	}
	for _, l := range s.levels {
		l.setCeiling(top)
	}
	s.ceiling.Store(top)
	return top, nil
}

// Bound returns the guarantee for items submitted now. It is at most k.
func (s *Scheduler[T]) Bound() int { return s.ceiling.Load().bound }

// Workers returns how many items may run at once.
func (s *Scheduler[T]) Workers() int { return s.ceiling.Load().workers }
