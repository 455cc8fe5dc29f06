// Package overload keeps a pool useful when tasks come faster than it can run them. A [Shedder]
// drops the tasks that have waited too long, and an [Order] starts the newest first while any has
// waited for half of that.
//
// Neither touches a task that was not added to it.
package overload

import (
	"container/heap"
	"errors"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// ErrShed is the result of a task that has waited too long to start.
var ErrShed = errors.New("leeway: the pool is overloaded, and the task has waited too long to start")

// A Task is the owner of a record that a shedder has claimed.
type Task interface {
	// Shed drops the task. It returns how many items that has made stale.
	Shed() (stale int)
}

// A Shedder holds the deadlines of a pool's unstarted tasks, in one heap with one timer.
type Shedder struct {
	Engine  *task.Engine
	MaxWait time.Duration
	Shed    atomic.Uint64 // for the tasks to count themselves in

	mu   atom.Mutex
	heap list.Heap[*Deadline]
	// The timer is left running when its task starts, since nearly every task's does in time.
	timer    atom.Timer
	timerDue time.Duration
}

// A Deadline is when one task must have started. The shedder's lock guards it, apart from Due.
type Deadline struct {
	Due time.Duration // by [clock.Now]

	record *task.Record // nil unless it is in the heap
	index  int
}

// Before orders the heap.
func (d *Deadline) Before(other *Deadline) bool { return d.Due < other.Due }

// SetIndex is for the heap.
func (d *Deadline) SetIndex(i int) { d.index = i }

// Passed reports whether the task is too late to start.
func (d *Deadline) Passed() bool { return clock.Now() >= d.Due }

// Add has an accepted task shed at its deadline. The owner of r must be a [Task]. Whoever claims r
// must call Remove, and may do so meanwhile.
func (s *Shedder) Add(d *Deadline, r *task.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !r.Claimed() {
		d.record = r
		heap.Push(&s.heap, d)
		s.setTimer()
	}
}

// Remove forgets a claimed task.
func (s *Shedder) Remove(d *Deadline) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.remove(d)
}

func (s *Shedder) remove(d *Deadline) {
	if d.record != nil {
		d.record = nil
		heap.Remove(&s.heap, d.index)
	}
}

// Close is for a pool whose last task has ended. The timer would keep it alive.
func (s *Shedder) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopTimer()
}

func (s *Shedder) stopTimer() {
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
}

// setTimer makes sure that a timer fires by the first deadline.
func (s *Shedder) setTimer() {
	if len(s.heap) == 0 || s.timer != nil && s.timerDue <= s.heap[0].Due {
		return
	}
	s.stopTimer()
	due := s.heap[0].Due
	s.timer, s.timerDue = atom.AfterDelay(clock.Until(due), func() { s.shedDue(due) }), due
}

// shedDue sheds the tasks that are due, at a time no earlier than now.
func (s *Shedder) shedDue(now time.Duration) {
	s.Engine.WhileDropping(func() (stale int) {
		now = max(now, clock.Now())
		var owners []task.Owner
		s.mu.Lock()
		for len(s.heap) > 0 && s.heap[0].Due <= now {
			if owner, _ := s.heap[0].record.Claim(); owner != nil {
				owners = append(owners, owner)
			}
			s.remove(s.heap[0])
		}
		s.stopTimer()
		s.setTimer()
		s.mu.Unlock()
		for _, owner := range owners {
			stale += owner.(Task).Shed()
		}
		return stale
	})
}
