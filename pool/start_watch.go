package pool

import (
	"context"
	"hash/maphash"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// A contextWatch cancels the unstarted tasks of one context when that ends. With a
// context.AfterFunc for each task, the end would start as many goroutines as tasks.
type contextWatch struct {
	pool *Pool
	done <-chan struct{}
	slot *atom.Pointer[contextWatch] // in the pool's table
	stop func() bool

	mu    atom.Mutex
	tasks list.List[*startTask]
	ended bool // it takes no more tasks
}

// A watchTable finds a context's watch by a hash of its Done channel. It is only a
// cache: a context that has lost its slot to another gets a second watch.
type watchTable [64]atom.Pointer[contextWatch]

var watchSeed = maphash.MakeSeed()

func (t *watchTable) slot(done <-chan struct{}) *atom.Pointer[contextWatch] {
	if atom.Exploring { // a schedule must repeat, whatever the addresses
		return &t[0]
	}
	return &t[maphash.Comparable(watchSeed, done)%uint64(len(t))]
}

// watchContext has an accepted task cancelled when ctx ends. The task may be claimed
// meanwhile. This stores s.watch and then loads the claim, and the claimer does the
// opposite, so at least one of them takes the task out again.
func (s *startTask) watchContext(ctx context.Context) {
	done := ctx.Done()
	if done == nil || !s.single.hasUnstarted() {
		return
	}
	slot := loadOrMake(&s.pool().watches).slot(done)
	w := slot.Load()
	if w == nil || w.done != done || !w.add(s) {
		w = &contextWatch{pool: s.pool(), done: done, slot: slot}
		w.add(s)
		w.stop = atom.AfterFunc(ctx, w.cancelAll)
		slot.Store(w)
	}
	s.watch.Store(w)
	if !s.single.hasUnstarted() {
		s.unwatchContext()
	}
}

func (s *startTask) unwatchContext() {
	if w := s.watch.Load(); w != nil {
		s.watch.Store(nil) // or the future would keep its context alive
		w.remove(s)
	}
}

func (w *contextWatch) add(s *startTask) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.ended {
		w.tasks.PushBack(&s.inWatch, s)
	}
	return !w.ended
}

// remove ends the watch if s was its last task. It may be called again.
func (w *contextWatch) remove(s *startTask) {
	w.mu.Lock()
	w.tasks.Remove(&s.inWatch)
	empty := w.tasks.Empty()
	w.ended = w.ended || empty
	w.mu.Unlock()
	if empty {
		w.slot.CompareAndSwap(w, nil)
		w.stop()
	}
}

// cancelAll goes from the newest task, so that none is given its key's turn only to be
// dropped.
func (w *contextWatch) cancelAll() {
	w.pool.engine.WhileDropping(func() (stale int) {
		w.mu.Lock()
		w.ended = true
		for !w.tasks.Empty() {
			s := w.tasks.Back()
			w.tasks.Remove(&s.inWatch)
			w.mu.Unlock()
			stale += s.cancel(context.Context.Err)
			w.mu.Lock()
		}
		w.mu.Unlock()
		return stale
	})
}
