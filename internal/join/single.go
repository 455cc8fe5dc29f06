package join

import "github.com/leeway/leeway/internal/task"

// A Single is a join of one task at a time, and the plainest [Source].
type Single struct {
	Join
	Record *task.Record // nil while the task has none
}

// Init readies s for the task of r. source is s itself, or a type that builds on it.
func (s *Single) Init(e *task.Engine, source Source, r *task.Record) {
	s.Engine, s.Source, s.Record, s.added = e, source, r, 1
}

// Status is Unstarted until the task is claimed.
func (s *Single) Status() Status {
	switch {
	case s.Record != nil && !s.Record.Claimed():
		return Status{State: Unstarted}
	case s.Complete():
		return Status{State: Imminent} // whoever waits for it is about to go on
	}
	return Status{State: Running}
}

// ClaimNext claims the task, or returns nil.
func (s *Single) ClaimNext() (task.Owner, func() error) {
	if s.Record == nil || s.Record.Claimed() {
		return nil, nil
	}
	return s.Record.Claim()
}
