package pool

import (
	"context"
	"slices"

	"github.com/leeway/leeway/sched"
)

// Waiting on a join
//
// An outside caller only sleeps: running a task would pass the worker limit. A
// worker must not just sleep, or enough of them would leave nobody to run what
// they wait for. It first runs the join's unstarted tasks, and no others, since
// another might need a lock that it holds. When the rest are running elsewhere
// it lends its place and sleeps.
//
// Those tasks run on a stand-in goroutine, in the waiter's place. On the waiter's
// own stack a Goexit would end the waiter too, and the wait could not be given up.

// A sleeper is a blocked waiter.
type sleeper struct {
	woken  chan struct{}
	worker *sched.Worker // set if it has lent its place
}

// wait blocks until every task has finished, or returns ctx's error.
func (j *join) wait(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.complete() {
		j.shrink()
		return nil
	}
	w := j.pool.s.Current()
	for !j.complete() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if w != nil && j.canHelp() {
			j.mu.Unlock()
			if !w.Delegate(ctx, func(standIn *sched.Worker) { j.help(ctx, standIn) }) {
				w = nil // inside Blocking it has no place to run them in
			}
			j.mu.Lock()
		} else {
			j.sleep(ctx, w)
		}
	}
	j.shrink()
	return nil
}

// canHelp reports whether a waiting worker has a task to run. The lock is held.
func (j *join) canHelp() bool { return j.oldest() != nil && !j.pool.s.Paused() }

// help runs the join's unstarted tasks.
func (j *join) help(ctx context.Context, w *sched.Worker) {
	for p := j.pool; ctx.Err() == nil; {
		j.mu.Lock()
		t := j.oldest()
		j.mu.Unlock()
		if t == nil || p.s.Paused() {
			return
		}
		if v := t.claim(); v != nil {
			s := p.forkShard(w)
			p.noteVacancy(s, v)
			if p.start(t) {
				s.runEarly(func() { t.run(w) })
			}
		}
	}
}

// runEarly counts a task that the scheduler does not see run.
func (s *forkShard) runEarly(run func()) {
	s.early.Add(1)
	defer s.ended.Add(1)
	run()
}

// sleep blocks until rouse or the end of ctx. The lock is held, except meanwhile.
func (j *join) sleep(ctx context.Context, w *sched.Worker) {
	s := &sleeper{woken: make(chan struct{})}
	if w != nil && w.Suspend() {
		s.worker = w
		defer w.Resume()
	}
	j.sleepers = append(j.sleepers, s)
	j.rouse()
	j.mu.Unlock()
	select {
	case <-s.woken:
	case <-ctx.Done():
	}
	j.mu.Lock()
	j.sleepers = slices.DeleteFunc(j.sleepers, func(o *sleeper) bool { return o == s })
}

// rouse wakes every sleeper if the join is complete, or else one worker if there
// is a task for it. The lock is held.
func (j *join) rouse() {
	isWorker := func(s *sleeper) bool { return s.worker != nil }
	helper := slices.IndexFunc(j.sleepers, isWorker)
	switch {
	case helper >= 0:
		j.alarm.Store(0) // any task may have added another
	case len(j.sleepers) > 0:
		j.alarm.Store(j.added)
	}
	switch {
	case j.complete():
		for _, s := range j.sleepers {
			s.wake()
		}
		j.sleepers = nil
	case helper >= 0 && j.canHelp():
		j.sleepers[helper].wake()
		j.sleepers = slices.Delete(j.sleepers, helper, helper+1)
	}
	if len(j.sleepers) == 0 {
		j.alarm.Store(noAlarm)
	}
}

// wake resumes a worker on its behalf. The caller has just finished a task, and
// so stands down before its next: the place passes from it to the sleeper.
func (s *sleeper) wake() {
	if s.worker != nil {
		s.worker.Resume()
	}
	close(s.woken)
}
