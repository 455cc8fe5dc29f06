package virtual

import "sync"

// A WaitGroup is a sync.WaitGroup with one waiter at most.
type WaitGroup struct {
	count  int
	waiter *goroutine
	_      [48]byte
}

// Add changes the count.
func (w *WaitGroup) Add(n int) {
	lockedOp.touch(addressOf(w), waitGroupSite)
	if w.count += n; w.count == 0 && w.waiter != nil {
		ready(w.waiter)
		w.waiter = nil
	}
}

// Wait blocks until the count is zero.
func (w *WaitGroup) Wait() {
	if lockedOp.touch(addressOf(w), waitGroupSite); w.count > 0 {
		w.waiter = running.current
		park()
	}
}

// A Cond is a sync.Cond with one waiter at most.
type Cond struct {
	L       sync.Locker
	lock    threadLock
	waiting bool // from the start of Wait until the next Signal
	parked  *goroutine
}

// Wait unlocks L until Signal is called.
func (c *Cond) Wait() {
	lockedOp.touch(addressOf(&c.lock), condSite)
	c.waiting = true
	c.L.Unlock()
	c.lock.lock(condSite)
	if c.lock.unlock(condSite); c.waiting {
		c.parked = running.current
		park()
	}
	c.L.Lock()
}

// Signal wakes the waiter, if there is one.
func (c *Cond) Signal() {
	if atomicLoad.touch(addressOf(&c.lock), condSite); !c.waiting {
		return
	}
	c.lock.lock(condSite)
	g := c.parked
	c.waiting, c.parked = false, nil
	if c.lock.unlock(condSite); g != nil {
		ready(g)
	}
}

// A Pool is a sync.Pool whose cores never take each other's values.
type Pool struct {
	New  func() any
	free [MaxCores][]any
}

// Get returns the value that this core put last, or a new one.
func (p *Pool) Get() (v any) {
	free := &p.free[ProcPin()]
	last := len(*free) - 1
	if last < 0 {
		return p.New()
	}
	v, *free = (*free)[last], (*free)[:last]
	return v
}

// Put keeps v for this core.
func (p *Pool) Put(v any) {
	free := &p.free[ProcPin()]
	*free = append(*free, v)
}

// An RWMutex is a Mutex of the size of a sync.RWMutex. The library has one, off every task's path.
type RWMutex struct {
	Mutex
	_ [16]byte
}

// RLock is Lock.
func (m *RWMutex) RLock() { m.Lock() }

// RUnlock is Unlock.
func (m *RWMutex) RUnlock() { m.Unlock() }
