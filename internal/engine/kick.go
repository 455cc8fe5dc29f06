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
// move to another processor. With none idle no worker moves, and no submitter kicks. That is as well,
// since a kick would send the worker to the back of a run queue.

func kick() {
	if !atom.Exploring {
		go func() {}()
	}
}

// A kickAdvice says whether submitters should kick.
type kickAdvice struct{ lastMoved atomic.Bool }

// noSubmitter stands for the processor of a waker that is not a submitter.
const noSubmitter = -1

// learn is for a woken worker that has found an item.
func (a *kickAdvice) learn(wokenOn int) {
	if moved := atom.Processor() != wokenOn; wokenOn != noSubmitter && moved != a.lastMoved.Load() {
		a.lastMoved.Store(moved)
	}
}

// wakeForPut is wake for a submitter.
func (s *workerSet) wakeForPut() {
	if s.wake(atom.Processor()) && s.advice.lastMoved.Load() {
		kick()
	}
}
