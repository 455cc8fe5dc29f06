// Package capacity limits a pool's unstarted tasks, with a semaphore that serves blocked
// submitters oldest first.
//
// A task acquires a permit when it is accepted, and releases it when it starts or is
// dropped. The pool has room if a permit is free, or soon will be because a free seat is
// about to take a queued task (see fits). Free permits are in the balance, which the lock
// guards, or in stripes. A stripe is a counter that one processor uses without the lock,
// and without touching another's cache line. So at all times
//
//	size = unstarted tasks + balance + permits in stripes
//
// A submitter that finds its stripe empty takes the lock, or if that is held, tries the
// other stripes first. Before it refuses or blocks, it freezes every stripe and moves
// their permits to the balance, which is then exact.
//
// Nobody can acquire from a frozen stripe, and whoever releases to one must take the
// lock and admit blocked submitters, unless another releaser is on its way to do so. A
// submitter that gets to the lock before that one does its work first.
//
// The stripes stay frozen while any submitter is blocked, so none sleeps while there is
// room, and no outside submitter passes it. They also stay frozen while the balance is
// negative. That happens when a task is accepted before its permit is free: on account
// of a free seat, or because one of the pool's own tasks would otherwise have to wait.
package capacity

import (
	_ "sync/atomic" // atom's types are its own, and their methods inline only if it is imported

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/stripe"
	"github.com/leeway/leeway/internal/task"
)

// A Semaphore is a pool's capacity. A nil one has no limit.
type Semaphore struct {
	engine  *task.Engine
	size    int64
	stripes stripe.Set[permits]
	_       [64]byte

	mu        atom.Mutex
	balance   int64
	frozen    bool
	waitQueue list.List[*Blocked]
	shares    list.List[*Share] // those in which submitters wait
	// collectDue says that a releaser is on its way to the lock, to collect every stripe. Others
	// need not follow it.
	collectDue atom.Bool
	// notReady counts the unstarted tasks that are not on the ready-queue, and so are of
	// no use to a free worker. It rises only under the lock, so fits never counts too few.
	notReady atom.Int64
	blocked  atom.Owned // submitters, in waitQueue or a share
}

// permits is a stripe. Its word is twice its permits, plus the frozen bit.
type permits struct{ word atom.Int64 }

const (
	frozenBit = 1
	// Fewer permits than this would not stay in a stripe long enough to help.
	minPerStripe = 16
	maxStripes   = 32
)

// Stripes returns how many stripes suit a size.
func Stripes(size int) int { return stripe.Count(min(maxStripes, size/minPerStripe)) }

// New returns a semaphore of size permits. stripes must be a power of two.
func New(e *task.Engine, size, stripes int) *Semaphore {
	n := min(int64(size), 1<<60)
	return &Semaphore{engine: e, size: n, balance: n, stripes: make(stripe.Set[permits], stripes)}
}

// TryAcquire gets n permits, if it can without the lock.
func (c *Semaphore) TryAcquire(n int) bool {
	return c == nil || c.stripes.Own().take(n)
}

func (s *permits) take(n int) bool {
	for {
		word := s.word.Load()
		if word&frozenBit != 0 || word/2 < int64(n) {
			return false
		}
		if s.word.CompareAndSwap(word, word-2*int64(n)) {
			return true
		}
	}
}

// Release returns n permits. It may put the work of blocked submitters, so the caller
// must hold no lock.
func (c *Semaphore) Release(n int) {
	if c == nil {
		return
	}
	if c.stripes.Own().word.Add(2*int64(n))&frozenBit != 0 && !c.collectDue.Load() && !c.collectDue.Swap(true) {
		c.mu.Lock()
		c.catchUp()
		c.mu.Unlock()
	}
}

// catchUp does the work of the releasers that have left it to another. The lock is held.
func (c *Semaphore) catchUp() {
	if c.collectDue.Load() {
		c.collectDue.Store(false)
		c.collectAll(c.frozen)
		c.admitBlocked()
	}
}

// ReleaseAtStart returns the permit of a task that w is starting. fits counts a waking
// worker's seat as free. So EndWaking and the return of the permit must both happen
// under the lock, or fits could see both the seat and the permit, or neither.
func (c *Semaphore) ReleaseAtStart(w *engine.Worker) {
	if !w.Waking() {
		c.Release(1)
		return
	}
	c.mu.Lock()
	w.EndWaking()
	c.balance++
	c.admitBlockedAndUnlock()
}

// AddNotReady changes the count of accepted tasks that are not on the ready-queue. Only
// the Put of a request with NotReady set may raise it.
func (c *Semaphore) AddNotReady(n int) {
	if c != nil {
		c.notReady.Add(int64(n))
	}
}

// Blocked returns how many submitters are waiting for room.
func (c *Semaphore) Blocked() int {
	if c == nil {
		return 0
	}
	return int(c.blocked.Load())
}

// HasRoomIfNoneReady reports whether a task would be accepted at once, given that the ready-queue
// is empty.
func (c *Semaphore) HasRoomIfNoneReady() bool {
	return c == nil || c.blocked.Load() == 0 && c.notReady.Load() < c.size
}

// Close refuses every blocked submitter. Their work must already have a refusal.
func (c *Semaphore) Close() {
	if c != nil {
		c.mu.Lock()
		for !c.shares.Empty() {
			b := c.shares.Front().waiting.Front()
			b.answer(b.refusal())
		}
		c.admitBlockedAndUnlock()
	}
}

// collect moves a stripe's permits to the balance, and brings its frozen bit up to
// date. The lock is held.
func (c *Semaphore) collect(s *permits) {
	var word int64
	if c.frozen {
		word = frozenBit
	}
	if s.word.Load() != word {
		c.balance += s.word.Swap(word) / 2
	}
}

func (c *Semaphore) collectAll(frozen bool) {
	c.frozen = frozen
	for s := range c.stripes.All() {
		c.collect(s)
	}
}

// gatherPermits reports whether it could get n permits into the balance without freezing
// the stripes. The lock is held.
func (c *Semaphore) gatherPermits(n int) bool {
	if !c.frozen && c.balance < int64(n) {
		c.collectAll(false)
	}
	return !c.frozen && c.balance >= int64(n)
}

// fits reports whether n more tasks may be queued. Those that free seats are about to
// take do not count. It is exact while the stripes are frozen.
//
// Freeing a seat need not admit blocked submitters. A free seat only matters here if a
// ready task is queued, and the start of that task admits them.
func (c *Semaphore) fits(n int) bool {
	if c.balance >= int64(n) {
		return true
	}
	notReady := c.notReady.Load()
	ready := c.size - c.balance - notReady
	waiting := notReady + max(0, ready-int64(c.engine.FreeSeats()))
	return waiting+int64(n) <= c.size
}

// charge takes the permits of n tasks that have been put, unless that failed with err.
func (c *Semaphore) charge(n int, err error) error {
	if err == nil {
		c.balance -= int64(n)
	}
	return err
}

func (c *Semaphore) admitBlockedAndUnlock() {
	c.admitBlocked()
	c.mu.Unlock()
}

// admitBlocked answers blocked submitters, oldest first, until one has to go on
// waiting. It then unfreezes the stripes if it may.
//
// It puts their work on their behalf. So tasks are queued in the order in which their
// submitters blocked, and a submitter that wakes has nothing left to race for.
func (c *Semaphore) admitBlocked() {
	for !c.waitQueue.Empty() || c.letAnyThrough() {
		b := c.waitQueue.Front()
		err := b.refusal()
		if err == nil && !c.fits(b.tasks) {
			break
		}
		b.answer(err)
	}
	if frozen := !c.waitQueue.Empty() || c.balance < 0 || !c.shares.Empty(); frozen != c.frozen {
		c.collectAll(frozen)
	}
}
