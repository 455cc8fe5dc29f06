package pool_test

import (
	"cmp"
	"slices"
	"time"

	"github.com/leeway/leeway/pool"
)

// ran returns the tasks of no group or future that started, in that order.
func (t *trial) ran() []*record {
	ran := slices.DeleteFunc(slices.Clone(t.submitted), func(task *record) bool { return task.startedAt.Load() == 0 })
	slices.SortFunc(ran, func(a, b *record) int { return cmp.Compare(a.startedAt.Load(), b.startedAt.Load()) })
	return ran
}

func count(tasks []*record, matches func(*record) bool) (n int) {
	for _, task := range tasks {
		if matches(task) {
			n++
		}
	}
	return n
}

func (t *trial) checkCounts() {
	s := t.p.Stats()
	if extra := int64(s.Completed) - t.started.Load(); extra < 0 || extra > t.forks.Load() {
		t.Errorf("Completed = %d, after %d tasks and %d forks", s.Completed, t.started.Load(), t.forks.Load())
	}
	equal(t, "tasks finished", t.finished.Load(), t.started.Load())
	equal(t, "Panicked", s.Panicked, uint64(t.panics.Load()))
	equal(t, "Submitted", s.Submitted, s.Completed+s.Dropped)
	equal(t, "Queued + Running", s.Queued+s.Running, 0)
	equal(t, "Blocked", s.Blocked, 0)
	equal(t, "Overloaded", s.Overloaded, false)
	if s.Shed > 0 && (t.maxWait == 0 || t.maxWait == time.Hour) {
		t.Errorf("%d tasks were shed", s.Shed)
	}
	if missing := t.offered.Load() - int64(s.Submitted+s.Refused); missing < -t.forks.Load()-t.unoffered.Load() || missing > t.uncounted.Load() {
		t.Errorf("%d tasks were offered, %d submitted and %d refused", t.offered.Load(), s.Submitted, s.Refused)
	}

	lost, dropped := len(t.submitted)-len(t.ran()), 0
	if t.shutdownErr != nil {
		dropped = t.shutdownErr.Dropped
	} else if t.mayDrop {
		dropped = int(s.Dropped)
	}
	if lost > dropped || dropped > int(s.Dropped) {
		t.Errorf("%d accepted tasks never ran; Shutdown dropped %d, and Dropped = %d", lost, dropped, s.Dropped)
	}
}

// checkClosed follows Close.
func (t *trial) checkClosed() {
	equal(t, "values closed", t.values.closed.Load(), t.values.opened.Load())
	if timed, completed := uint64(t.timed.Load()), t.p.Stats().Completed; timed > completed || t.observeEvery == 1 && timed != completed {
		t.Errorf("%d of %d tasks were timed", timed, completed)
	}
}

// A task can note its start only some time after a worker has taken it. Each worker
// may hold one such task, which the checks below allow for.

func (t *trial) checkLimits() {
	if _, most := t.seated.read(); most > t.workers {
		t.Errorf("%d tasks that had never waited ran at once", most)
	}
	if _, most := t.own.read(); most > t.workers {
		t.Errorf("%d tasks ran their own code at once, under a hard limit", most)
	}
	for i := range t.tenants {
		if _, most := t.tenants[i].read(); t.tenantLimit > 0 && most > t.tenantLimit {
			t.Errorf("%d of a tenant's tasks that had never waited ran at once", most)
		}
	}
	ran := t.ran()
	if late := count(ran, func(task *record) bool { return task.startedAt.Load() > t.expiredAt }); t.expiredAt != 0 && late > t.workers {
		t.Errorf("%d tasks started after Shutdown had seen its context end", late)
	}
	if t.capacity == 0 {
		return
	}
	for _, last := range ran {
		queued := count(ran, func(task *record) bool {
			return task.needsRoom && task.acceptedAt <= last.acceptedAt && task.startedAt.Load() > last.acceptedAt
		})
		if queued > t.capacity+t.workers {
			t.Errorf("%d tasks that needed room were unstarted at once", queued)
			return
		}
	}
}

func (t *trial) checkGroup(g *trialGroup) {
	if _, most := g.inSlots.read(); g.limit > 0 && most > g.limit {
		t.Errorf("%d of a group's tasks ran at once, under a limit of %d", most, g.limit)
	}
	if _, most := g.seated.read(); most > 2*t.workers {
		t.Errorf("%d of a group's tasks that had never waited ran at once", most)
	}
}

// olderThan reports whether the task was certainly queued before the other, at the
// same level.
func (task *record) olderThan(other *record) bool {
	return task.level == other.level && !task.keyed && !other.keyed &&
		(task.acceptedAt < other.calledAt || task.calledAt == other.calledAt && task.index < other.index)
}

// checkOrder is exact for one worker.
func (t *trial) checkOrder() {
	ran, othersHeld := slices.DeleteFunc(t.ran(), func(task *record) bool { return task.awaited }), t.workers-1
	// outOfTurn reports whether ran[i] passed too many tasks that were queued by then.
	outOfTurn := func(i int, queuedBy int64) bool {
		var urgent, newer int
		for _, waiting := range ran[i+1:] {
			switch {
			case waiting.acceptedAt > queuedBy:
			case waiting.level < ran[i].level:
				urgent++
			case t.policy == pool.LIFO && ran[i].olderThan(waiting):
				newer++
			}
		}
		return urgent > othersHeld || newer > t.k+othersHeld
	}
	for i, task := range ran {
		if t.policy == pool.FIFO {
			older := count(ran[i+1:], func(waiting *record) bool { return waiting.olderThan(task) })
			// With more workers, any number can pass a task that one of them holds.
			passedBy := count(ran[:i], task.olderThan)
			if older > t.k+othersHeld || t.workers == 1 && passedBy > t.k {
				t.Errorf("a task passed %d older ones, and was passed by %d newer ones", older, passedBy)
				return
			}
		}
		// Of the next few to start, at least one was taken after this one's start.
		next := i + 1
		for next < len(ran) && next <= i+t.workers && outOfTurn(next, task.startedAt.Load()) {
			next++
		}
		if next > i+t.workers {
			t.Errorf("start %d of %d passed more urgent tasks, or more than k newer ones", i+1, len(ran))
			return
		}
	}
}
