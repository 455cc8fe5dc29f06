package engine

import (
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
)

// The runtime has a woken goroutine wait for its waker's processor, and lets an idle processor take
// it only after some tens of microseconds. That suits a waker that is about to block. One that stays
// busy kicks: it starts a goroutine that does nothing, which takes the woken worker's place and
// leaves that free to go.
//
// A submitter may be of either kind, so it kicks if the last worker that a submitter woke had to
// move to another processor, unless it is flooding the pool. With no processor idle no worker moves,
// and no submitter kicks. That is as well, since a kick would send the worker to the back of a run
// queue.

func kick() {
	if !atom.Exploring {
		go func() {}()
	}
}

// A kickAdvice says whether submitters should kick.
type kickAdvice struct{ helps atomic.Bool }

// noSubmitter stands for the processor of a waker that is not a submitter.
const noSubmitter = -1

// floodFrom is how many items in a row show that a submitter is keeping a worker busy. Such a worker
// gains by coming late, since it then works well behind the submitter, on other cache lines.
const floodFrom = 16

// learn is for a woken worker that has found an item.
func (a *kickAdvice) learn(w *Worker) {
	if w.wokenOn == noSubmitter {
		return
	}
	ran := w.ItemsEnded() - w.endedAtWake
	w.endedAtWake += ran
	if helps := ran < floodFrom && atom.Processor() != w.wokenOn; helps != a.helps.Load() {
		a.helps.Store(helps)
	}
}

// wakeForPut is wake for a submitter.
func (s *workerSet) wakeForPut() {
	if s.wake(atom.Processor()) && s.advice.helps.Load() {
		kick()
	}
}
