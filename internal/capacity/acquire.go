package capacity

import (
	"errors"
	"fmt"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

var (
	// ErrFull refuses work for which there is no room.
	ErrFull = errors.New("leeway: the pool is full")
	// ErrEnded says that a request's Done channel is closed. It stands for the context's
	// Err, which is the user's code and must not be called under a lock.
	ErrEnded = errors.New("leeway: the context has ended")
)

// Work is what a submitter wants queued. Its methods may be called on any goroutine, with
// the semaphore's lock held.
type Work interface {
	// Refusal returns why the work cannot be accepted even if there is room, or nil.
	Refusal() error
	// Put queues the work, which has room.
	Put() error
}

// A Request says how much room some work needs, and how it may wait.
type Request struct {
	Tasks    int
	Done     <-chan struct{} // ends the wait
	NoWait   bool
	ForTask  bool   // the caller submits on behalf of one of the pool's tasks
	NotReady bool   // Put may keep the work off the ready-queue; see AddNotReady
	Share    *Share // or nil; it needs NotReady, and one task
}

// Acquire is for work that TryAcquire could not serve. It puts the work, or refuses it,
// or returns its entry in the wait queue, on which the caller must call Wait. Work from
// one of the pool's tasks is put at once, since waiting could deadlock.
//
// It is generic so that the work is moved to the heap only if it has to wait.
func Acquire[W Work](c *Semaphore, r Request, work W) (b *Blocked, err error) {
	n := r.Tasks
	if !c.mu.TryLock() {
		// This is slower than the lock, which moves many permits at once, but waits for nobody.
		if !r.NotReady && c.stripes.Find(func(s *permits) bool { return s.take(n) }) {
			if err = work.Put(); err != nil {
				c.Release(n)
			}
			return nil, err
		}
		c.mu.Lock()
	}
	c.catchUp()
	hasPermits := c.gatherPermits(n + r.Share.count())
	fromTask := !hasPermits && !r.NoWait && (r.ForTask || c.engine.Current() != nil)
	if !hasPermits && !c.frozen {
		c.collectAll(true)
	}
	overShare := r.Share != nil && (!r.Share.waiting.Empty() || !c.allows(r.Share))
	switch {
	case !overShare && c.waitQueue.Empty() && c.fits(n), fromTask:
		r.Share.add(1)
		if err = c.charge(n, work.Put()); err != nil {
			r.Share.add(-1)
		}
		if share := min(c.balance, c.size/int64(len(c.stripes))); share > 0 && !c.frozen && !r.NotReady {
			c.balance -= share // so that this processor's next tasks need no lock
			c.stripes.Own().word.Add(2 * share)
		}
	case r.NoWait:
		err = ErrFull
	case int64(n) > c.size:
		err = fmt.Errorf("%w: a batch of %d can never fit a capacity of %d", ErrFull, n, c.size)
	default:
		b = &Blocked{semaphore: c, work: work, tasks: n, done: r.Done, share: r.Share, signal: atom.NewSignal()}
		if c.blocked.Add(1); overShare {
			c.holdBack(b)
		} else {
			r.Share.add(1)
			c.waitQueue.PushBack(&b.node, b)
		}
	}
	c.admitBlockedAndUnlock()
	return b, err
}

// A Blocked is a submitter in the wait queue. The semaphore's lock guards it.
type Blocked struct {
	InOwner list.Node[*Blocked] // for the caller of Acquire, to keep a list of its own

	semaphore *Semaphore
	work      Work
	tasks     int
	done      <-chan struct{}
	signal    atom.Signal
	node      list.Node[*Blocked]
	share     *Share
	heldBack  bool // it waits in its share
	answered  atom.Bool
	insists   atom.Bool
	err       error
}

// Wait returns once the work has been put or refused. dependents, which may be nil, counts
// the pool's tasks that wait for this submitter. If there are any, the work goes over the
// capacity, or they would in effect be waiting for room.
func (b *Blocked) Wait(dependents *atom.Int32) error {
	for c := b.semaphore; !b.answered.Load(); {
		err := b.refusal()
		if err == nil && !b.insists.Load() && (dependents == nil || dependents.Load() == 0) {
			b.signal.Wait(b.done)
			continue
		}
		c.mu.Lock()
		if !b.answered.Load() {
			b.answer(err)
		}
		c.admitBlockedAndUnlock()
	}
	return b.err
}

// Recheck has Wait look again at the work's refusal, and at its dependents.
func (b *Blocked) Recheck() { b.signal.Send() }

// Insist has Wait put the work over the capacity. It takes no lock.
func (b *Blocked) Insist() {
	b.insists.Store(true)
	b.Recheck()
}

func (b *Blocked) refusal() error {
	err := b.work.Refusal()
	if err == nil && atom.Ended(b.done) {
		return ErrEnded
	}
	return err
}

// answer ends the wait. It puts the work, unless there is a refusal.
func (b *Blocked) answer(refusal error) {
	if b.heldBack {
		b.semaphore.leaveShare(b)
	}
	if b.err = refusal; refusal == nil {
		b.err = b.semaphore.charge(b.tasks, b.work.Put())
	}
	b.semaphore.waitQueue.Remove(&b.node)
	if b.share != nil && b.err != nil {
		b.share.add(-1)
		b.semaphore.letThrough(b.share)
	}
	b.semaphore.blocked.Add(^uint64(0))
	b.answered.Store(true)
	b.signal.Send()
}
