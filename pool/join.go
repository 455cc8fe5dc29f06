package pool

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/list"
)

// Waiting
//
// A join is a set of tasks that can be waited for: a group's, or a future's one.
//
// An outside caller only sleeps, since running a task would pass the worker limit.
// A worker must not just sleep, or enough of them would leave nobody to run what
// they wait for. So it has its helper run the join's unstarted tasks, and no
// others, since another might need a lock that it holds. When the rest are running
// elsewhere it lends its seat and sleeps. While the pool is paused it keeps its
// seat, so that after Resume no unrelated task gets there first.

// A join counts its tasks and keeps its waiters. Finishing a task takes the lock
// only when somebody waits for that.
type join struct {
	pool     *Pool
	owner    owner // nil if its tasks were running from the start
	finished atom.Uint64
	// A finisher that brings finished up to alarm, if that is not zero, must call
	// update. That stores alarm and then loads finished, so one sees the other.
	alarm atom.Uint64

	mu       atom.Mutex
	added    uint64
	helpers  int32
	watched  bool               // the owner must hear of every finish
	sleepers list.List[*waiter] // who wait for the end
	lenders  list.List[*waiter] // who would also help, if there were a task for them
}

// An owner is what a join is part of.
type owner interface {
	// run runs or drops a task that the caller has claimed, and then finishes it.
	run(w *engine.Worker, fn func() error)
	// drop finishes a claimed task that a shutdown has dropped.
	drop()
	// oldest returns the first unclaimed task, or nil. The lock is held.
	oldest() *task
	// serve acts on finishes while the join is watched. The lock is held.
	serve()
}

// A waiter is a goroutine that sleeps on a join. The join's lock guards it.
type waiter struct {
	signal atom.Signal
	lender *engine.Worker // set while it has lent its seat
	node   list.Node[*waiter]
}

// wake resumes a lender on its behalf. The caller has usually just finished a
// task, and so parks before its next: the seat passes from it to the lender.
func (s *waiter) wake() {
	if s.lender != nil {
		s.lender.Resume()
		s.lender = nil
	}
	s.signal.Send()
}

// finish records the end of n tasks.
func (j *join) finish(n int) {
	if finished, alarm := j.finished.Add(uint64(n)), j.alarm.Load(); alarm != 0 && finished >= alarm {
		j.mu.Lock()
		j.update()
		j.mu.Unlock()
	}
}

// complete reports whether every task has finished. The lock is held.
func (j *join) complete() bool { return j.finished.Load() == j.added }

// update wakes every waiter if the join is complete, or else one that can help if
// there is a task for it. The lock is held.
func (j *join) update() {
	j.setAlarm()
	if j.watched {
		j.owner.serve()
	}
	switch {
	case j.complete():
		for !j.lenders.Empty() {
			j.lenders.PopFront().wake()
		}
		for !j.sleepers.Empty() {
			j.sleepers.PopFront().wake()
		}
	case !j.lenders.Empty() && j.needsHelper():
		j.lenders.PopFront().wake()
	}
	j.setAlarm() // to a later finish if anything, so none is missed
}

func (j *join) setAlarm() {
	var alarm uint64
	switch {
	case j.watched || !j.lenders.Empty(): // any task may have added another
		alarm = 1
	case !j.sleepers.Empty():
		alarm = j.added
	}
	if j.alarm.Load() != alarm {
		j.alarm.Store(alarm)
	}
}

// needsHelper keeps the helpers, abandoned ones included, to as many as there are
// workers. The lock is held.
func (j *join) needsHelper() bool {
	return j.owner != nil && int(j.helpers) < j.pool.engine.Workers() && j.owner.oldest() != nil
}

// wait blocks until every task has finished, or returns ctx's error. The lock is
// held, except while it blocks.
func (j *join) wait(ctx context.Context) error {
	if j.complete() {
		return nil
	}
	w := j.pool.engine.Current()
	for {
		if err := ctx.Err(); err != nil {
			j.update() // it may have been woken to help
			return err
		}
		if j.helpOrSleep(w, ctx.Done(), nil); j.complete() {
			return nil
		}
	}
}

// helpOrSleep is one round of a wait, after which the caller checks why it waits.
// w is the caller, if that is a worker, and b is set if it waits for a slot. The
// lock is held, except while it blocks.
func (j *join) helpOrSleep(w *engine.Worker, done <-chan struct{}, b *blocked) {
	switch {
	case w == nil || w.Suspended(): // inside Blocking it has no seat to help in
		j.sleep(&j.sleepers, waiterFor(w, b), done)
	case (done != nil || b != nil) && !w.MayAbandon():
		j.lend(&j.sleepers, w, b, done)
	case !j.needsHelper():
		j.lend(&j.lenders, w, b, done)
	case w.WakeOnResume():
		j.sleep(&j.sleepers, waiterFor(w, b), done)
		w.CancelWake()
	default:
		j.helpers++
		j.mu.Unlock()
		if b == nil {
			w.RunHelper(j, done, nil)
		} else {
			w.RunHelper(b, done, &b.answered)
		}
		j.mu.Lock()
	}
}

func waiterFor(w *engine.Worker, b *blocked) *waiter {
	if b != nil {
		return &b.waiter
	}
	return &waiter{signal: signalFor(w)}
}

func signalFor(w *engine.Worker) atom.Signal {
	if w != nil {
		return w.Signal()
	}
	return atom.NewSignal()
}

func (j *join) lend(in *list.List[*waiter], w *engine.Worker, b *blocked, done <-chan struct{}) {
	s := waiterFor(w, b)
	in.PushBack(&s.node, s)
	// The alarm is set first. A task that finishes unheard leaves its worker free to
	// start another, so this one could not have its seat back.
	if j.update(); s.node.Linked() && (b == nil || !b.answered.Load()) {
		w.Suspend()
		s.lender = w
	}
	if j.block(in, s, done); s.lender != nil {
		s.lender = nil
		w.Resume()
	}
}

func (j *join) sleep(in *list.List[*waiter], s *waiter, done <-chan struct{}) {
	in.PushBack(&s.node, s)
	j.update()
	j.block(in, s, done)
}

func (j *join) block(in *list.List[*waiter], s *waiter, done <-chan struct{}) {
	j.mu.Unlock()
	s.signal.Wait(done)
	j.mu.Lock()
	in.Remove(&s.node)
}

// Help runs the join's unstarted tasks, for a waiter.
func (j *join) Help(h *engine.Worker) { j.help(h, nil) }

// Help runs the group's unstarted tasks, until the request has a slot.
func (b *blocked) Help(h *engine.Worker) { b.join.help(h, &b.answered) }

func (j *join) help(h *engine.Worker, enough *atom.Bool) {
	locked := false // as it is when a task calls Goexit
	defer func() {
		if !locked {
			j.mu.Lock()
		}
		if j.helpers--; !j.lenders.Empty() {
			j.update()
		}
		j.mu.Unlock()
	}()
	for {
		j.mu.Lock()
		t := j.owner.oldest()
		if locked = t == nil || h.Abandoned() || enough != nil && enough.Load() || j.pool.engine.Paused(); locked {
			return
		}
		j.mu.Unlock()
		h.Taking()
		if j, fn := t.claim(); j != nil {
			h.NoteStale()
			j.owner.run(h, fn)
		}
		h.End()
	}
}

// A single is a join of one task.
type single struct {
	join
	task *task
}

func (s *single) init(p *Pool, o owner) { s.pool, s.owner, s.added = p, o, 1 }

func (s *single) oldest() *task {
	if s.task == nil || s.task.claimed.Load() {
		return nil
	}
	return s.task
}

func (*single) serve() {}
