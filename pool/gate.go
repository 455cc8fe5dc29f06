package pool

import (
	"container/list"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
)

// A gate counts queued tasks against a capacity. Submitters that must wait are
// let in first come, first served, so a batch is not starved by single tasks.
//
// A waiter raises waiting and then reads used; leave lowers used and then reads
// waiting. So one of them sees the other, and room is never left unclaimed.
type gate struct {
	limit   int64
	used    atomic.Int64 // above limit only through force
	waiting atomic.Int32

	mu     sync.Mutex
	line   list.List // of *entrant
	closed bool
}

type entrant struct {
	n      int
	answer chan error
}

func (g *gate) tryEnter(n int) bool { return g.waiting.Load() == 0 && g.reserve(n) }

func (g *gate) reserve(n int) bool {
	for {
		used := g.used.Load()
		if int64(n) > g.limit-used {
			return false
		}
		if g.used.CompareAndSwap(used, used+int64(n)) {
			return true
		}
	}
}

func (g *gate) force(n int) { g.used.Add(int64(n)) }

// enter waits for room for n tasks.
func (g *gate) enter(ctx context.Context, n int) error {
	if int64(n) > g.limit {
		return fmt.Errorf("%w: a batch of %d can never fit a capacity of %d", ErrFull, n, g.limit)
	}
	e := &entrant{n, make(chan error, 1)}
	g.mu.Lock()
	place := g.line.PushBack(e)
	g.waiting.Add(1)
	g.answer()
	g.mu.Unlock()
	select {
	case err := <-e.answer:
		return err
	case <-ctx.Done():
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(e.answer) > 0 {
		return <-e.answer
	}
	g.line.Remove(place)
	g.waiting.Add(-1)
	g.answer()
	return ctx.Err()
}

// answer lets in the waiters that fit, or turns all away. The lock is held.
func (g *gate) answer() {
	for place := g.line.Front(); place != nil; place = g.line.Front() {
		var err error
		e := place.Value.(*entrant)
		if g.closed {
			err = ErrClosed
		} else if !g.reserve(e.n) {
			return
		}
		g.line.Remove(place)
		g.waiting.Add(-1)
		e.answer <- err
	}
}

// leave gives back the room of n tasks that are no longer queued. A nil gate
// does nothing.
func (g *gate) leave(n int) {
	if g != nil {
		g.release(n)
	}
}

func (g *gate) release(n int) {
	g.used.Add(int64(-n))
	if g.waiting.Load() > 0 {
		g.mu.Lock()
		g.answer()
		g.mu.Unlock()
	}
}

func (g *gate) close() {
	if g != nil {
		g.mu.Lock()
		g.closed = true
		g.answer()
		g.mu.Unlock()
	}
}
