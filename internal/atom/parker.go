package atom

import (
	"sync"
	"sync/atomic"
)

// A Parker is a [Signal] that cannot watch a channel. In return it belongs to no synctest bubble,
// so it can be kept for reuse. The zero value holds no wake-up.
type Parker struct {
	state atomic.Uint32
	cond  sync.Cond
}

const (
	parkerEmpty = iota
	parkerWoken
	parkerAsleep
)

// Send leaves a wake-up, and never blocks.
func (p *Parker) Send() {
	Yield()
	if p.state.Swap(parkerWoken) == parkerAsleep {
		p.cond.Signal()
	}
}

// Wait blocks until it can consume a wake-up.
func (p *Parker) Wait() {
	if p.cond.L == nil {
		p.cond.L = (*parkerLock)(p)
	}
	p.awaitTurn()
	if p.state.Load() != parkerWoken {
		p.cond.Wait()
	}
	p.state.Swap(parkerEmpty)
}

// parkerLock is no lock. A Cond calls Unlock as soon as its waiter is sure to get the next
// signal, which is the moment to say that it is asleep.
type parkerLock Parker

func (p *parkerLock) Lock() {}

func (p *parkerLock) Unlock() {
	if !p.state.CompareAndSwap(parkerEmpty, parkerAsleep) {
		p.cond.Signal()
	}
}
