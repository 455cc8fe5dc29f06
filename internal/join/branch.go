package join

import "github.com/leeway/leeway/internal/atom"

// A Branch counts some of a join's tasks on a cache line of its own. The join counts the whole
// branch as one task, for as long as it has any. So a branch that never runs dry costs the join
// nothing.
type Branch struct{ unfinished atom.Int64 }

// Add counts one more task, before it can start. j's lock is held.
func (b *Branch) Add(j *Join) {
	if b.unfinished.Add(1) == 1 {
		j.Add()
	}
}

// TryAdd is Add without the lock. It reports false if the branch has no tasks.
func (b *Branch) TryAdd() bool {
	for {
		if n := b.unfinished.Load(); n == 0 || b.unfinished.CompareAndSwap(n, n+1) {
			return n != 0
		}
	}
}

// Finish records the end of a task. A nil branch stands for the join itself.
func (b *Branch) Finish(j *Join) {
	if b == nil || b.unfinished.Add(-1) == 0 {
		j.Finish(1)
	}
}

// FinishLocked is Finish for a caller that holds j's lock.
func (b *Branch) FinishLocked(j *Join) {
	if b.unfinished.Add(-1) == 0 {
		j.finished.Add(1)
		j.wakeIfComplete()
	}
}
