package sched

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/goid"
	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

var (
	// ErrClosed refuses work once closing has begun.
	ErrClosed = errors.New("leeway: the pool is closed")
	// ErrOwnTask refuses to wait for all tasks from inside one of them.
	ErrOwnTask = errors.New("leeway: a task cannot wait for its own pool, which would wait for the task")
)

// A Scheduler runs each item submitted to it exactly once, on one of its
// workers. Any goroutine may call its methods. What was written before Submit is
// visible to the item, and what the item wrote is visible after Wait.
//
// It is fastest when a T is one pointer.
type Scheduler[T any] struct {
	run    func(*Worker, T)
	levels []*level[T]      // most urgent first
	plain  *twod.Elastic[T] // the last level's
	cfg    Config           // as at the start
	crew   crew
	held   []T // the crew's lock guards it

	workers  sync.Map // goid.ID to *Worker
	blocking atom.Int32
	requeued atomic.Uint64 // items that were held without ever being put

	control atom.Mutex // orders SetK and Resize
	ceiling atomic.Pointer[ceiling]
}

// New returns a scheduler that calls run for each item. It starts no goroutine
// until the first item arrives.
func New[T any](cfg Config, run func(w *Worker, item T)) (*Scheduler[T], error) {
	if run == nil {
		return nil, errors.New("leeway: the function to run is nil")
	}
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	top, err := newCeiling(cfg, cfg.Workers, cfg.K)
	if err != nil {
		return nil, err
	}
	cfg.Pinning = cfg.Pinning.on(top.plan)
	s := &Scheduler[T]{run: run, cfg: cfg}
	s.ceiling.Store(top)
	for range cfg.Levels {
		l, err := newLevel[T](cfg, top, &s.crew)
		if err != nil {
			return nil, err
		}
		s.levels, s.plain = append(s.levels, l), l.Elastic
	}
	s.crew.hasWork, s.crew.launch = s.hasWork, s.launch
	s.crew.replan(top.plan, cfg.Workers)
	s.crew.publish()
	return s, nil
}

// on resolves PinAuto.
func (p Pinning) on(machine *plan.Plan) Pinning {
	switch {
	case p != PinAuto:
		return p
	case machine.Nodes > 1:
		return PinNode
	}
	return PinOff
}

func (s *Scheduler[T]) hasWork() bool {
	for _, l := range s.levels {
		if !l.Empty() {
			return true
		}
	}
	return false
}

// Submit queues an item at the least urgent level. It never waits for room, and
// its only error is [ErrClosed].
func (s *Scheduler[T]) Submit(item T) error {
	if s.crew.state.Load()&closing != 0 || !s.plain.Put(item) {
		return ErrClosed
	}
	s.crew.notify()
	return nil
}

// SubmitLevel queues an item at a priority level, of which 0 is the most urgent.
// A worker takes from a level only after finding every more urgent one empty.
func (s *Scheduler[T]) SubmitLevel(level int, item T) error {
	if level < 0 || level >= len(s.levels) {
		return fmt.Errorf("leeway: priority level = %d; it must be from 0 to %d", level, len(s.levels)-1)
	}
	if s.Closed() || !s.levels[level].Put(item) {
		return ErrClosed
	}
	s.crew.notify()
	return nil
}

// SubmitAll queues the items as Submit would in turn, but wakes workers once.
// It queues all of them or, with [ErrClosed], none.
func (s *Scheduler[T]) SubmitAll(items []T) error {
	c := &s.crew
	c.mu.Lock()
	if c.closing {
		c.mu.Unlock()
		return ErrClosed
	}
	c.batches++
	c.mu.Unlock()
	s.plain.PutAll(items)
	c.mu.Lock()
	c.batches--
	s.sealIfDue()
	c.release()
	return nil
}

// Requeue is Submit for work that was accepted earlier: it succeeds while the
// scheduler is closing. Only a running item may call it.
func (s *Scheduler[T]) Requeue(item T) {
	if s.plain.Put(item) {
		s.crew.notify()
		return
	}
	s.crew.mu.Lock()
	s.hold(item)
	s.requeued.Add(1)
	s.crew.release()
}

// Current returns the worker that is the calling goroutine, or nil. It is slow
// under the purego tag and on CPUs other than amd64 and arm64.
func (s *Scheduler[T]) Current() *Worker {
	if w, ok := s.workers.Load(goid.Current()); ok {
		return w.(*Worker)
	}
	return nil
}

// Topology returns the machine that the scheduler planned for. The caller must
// not change it.
func (s *Scheduler[T]) Topology() *numa.Topology { return s.cfg.Topology }
