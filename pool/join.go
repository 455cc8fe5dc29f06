package pool

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A join is the tasks of a group or future, and their result. Adders and
// finishers write to different cache lines, and finishers take the lock only
// when somebody waits.
type join struct {
	pool   *Pool
	parent context.Context         // nil in a future
	cancel context.CancelCauseFunc // nil in a future
	failed atomic.Pointer[error]   // the first error

	// Under a limit, slots has an element for each unfinished task, and holders
	// the workers that are running one.
	slots   chan struct{}
	holders *sync.Map
	_       [64]byte

	mu       sync.Mutex
	added    uint64
	blocks   [][]task // hold every unstarted task, oldest first
	spare    []task   // the last block's unused end
	pruneAt  int
	sleepers []*sleeper
	_        [64]byte

	finished atomic.Uint64
	// A finisher that brings finished up to alarm must call rouse. A sleeper
	// stores alarm and then loads finished, so one of them sees the other.
	alarm atomic.Uint64
}

const noAlarm = math.MaxUint64

func (j *join) init(p *Pool) {
	j.pool = p
	j.alarm.Store(noAlarm)
}

func (j *join) err() error {
	if err := j.failed.Load(); err != nil {
		return *err
	}
	return nil
}

// fail records err, if it is the first.
func (j *join) fail(err error) {
	if err == nil || j.failed.Load() != nil {
		return
	}
	if first := err; j.failed.CompareAndSwap(nil, &first) && j.cancel != nil {
		j.cancel(err)
	}
}

// doomed returns why the join's tasks are to be skipped, if they are.
func (j *join) doomed() error {
	if err := j.err(); err != nil || j.parent == nil {
		return err
	}
	return j.parent.Err()
}

// add queues fn, which the pool has admitted. If the pool has closed since, that
// is the join's error.
func (j *join) add(fn func() error) error {
	p := j.pool
	j.mu.Lock()
	if len(j.spare) == 0 {
		j.grow()
	}
	t := &j.spare[0]
	t.fn, t.join = fn, j
	var err error
	if !p.moveIn(t) {
		err = p.s.Submit(taskItem(t))
	}
	if err == nil {
		last := &j.blocks[len(j.blocks)-1]
		*last, j.spare = (*last)[:len(*last)+1], j.spare[1:]
		j.added++
	} else {
		t.fn = nil
	}
	j.mu.Unlock()
	return p.queued(1, err)
}

// grow adds a block of tasks, and now and then lets go of those that have all
// started, so that a long-lived group keeps only what is queued.
func (j *join) grow() {
	if len(j.blocks) > j.pruneAt {
		j.blocks = slices.DeleteFunc(j.blocks, func(b []task) bool { return len(skipStarted(b)) == 0 })
		j.pruneAt = 2*len(j.blocks) + 4
	}
	j.spare = make([]task, min(max(j.added, 1), 128))
	j.blocks = append(j.blocks, j.spare[:0])
}

// shrink lets go of a complete join's blocks. The lock is held.
func (j *join) shrink() { j.blocks, j.spare, j.pruneAt = nil, nil, 0 }

func skipStarted(b []task) []task {
	for len(b) > 0 && b[0].started.Load() {
		b = b[1:]
	}
	return b
}

// oldest returns the first unstarted task, or nil. The lock is held.
func (j *join) oldest() *task {
	for len(j.blocks) > 0 {
		if j.blocks[0] = skipStarted(j.blocks[0]); len(j.blocks[0]) > 0 {
			return &j.blocks[0][0]
		}
		if len(j.blocks) == 1 { // which add may yet extend
			break
		}
		j.blocks[0], j.blocks = nil, j.blocks[1:]
	}
	return nil
}

// finish records the end of one task.
func (j *join) finish(err error) {
	j.fail(err)
	if j.slots != nil {
		<-j.slots
	}
	if j.finished.Add(1) >= j.alarm.Load() {
		j.mu.Lock()
		j.rouse()
		j.mu.Unlock()
	}
}

// complete reports whether every task has finished. The lock is held.
func (j *join) complete() bool { return j.finished.Load() == j.added }
