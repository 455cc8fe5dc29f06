package capacity

import (
	"cmp"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// A Share is the tasks of some submitters, who must leave room for others. They are admitted only
// while the share has fewer tasks than there is free room, or none (Choudhury and Hahne's dynamic
// threshold). Until then they wait in the share and not in the wait queue, so they hold up nobody
// else. The zero value is empty, and the semaphore's lock guards it.
type Share struct {
	tasks      atom.Int64 // unstarted, or in the wait queue
	waiting    list.List[*Blocked]
	anyWaiting atom.Bool
	node       list.Node[*Share] // in Semaphore.shares
}

// maxLooks is how many shares are looked at when room comes free, in turn. Each is also looked at
// whenever one of its own tasks starts.
const maxLooks = 8

// ReleaseShare is for a task of s that has started or been dropped. It comes before the release of
// its permit, and the caller must hold no lock.
func (c *Semaphore) ReleaseShare(s *Share) {
	if s.tasks.Add(-1); s.anyWaiting.Load() {
		c.mu.Lock()
		c.letThrough(s)
		c.admitBlockedAndUnlock()
	}
}

func (s *Share) count() int {
	if s == nil {
		return 0
	}
	return int(s.tasks.Load())
}

func (s *Share) add(n int64) {
	if s != nil {
		s.tasks.Add(n)
	}
}

// allows reports whether s may have one more task. As in fits, those that free seats are about to
// take do not count.
func (c *Semaphore) allows(s *Share) bool {
	tasks := s.tasks.Load()
	if tasks == 0 || !c.waitQueue.Empty() {
		return tasks == 0
	}
	starting := max(0, min(int64(c.engine.FreeSeats()), c.size-c.balance-c.notReady.Load()))
	return tasks-starting < c.balance+starting
}

// holdBack has b wait in its share. It stores anyWaiting and then loads the count, and ReleaseShare
// does the opposite, so at least one of them lets b through.
func (c *Semaphore) holdBack(b *Blocked) {
	s := b.share
	if s.waiting.Empty() {
		c.shares.PushBack(&s.node, s)
		s.anyWaiting.Store(true)
	}
	s.waiting.PushBack(&b.node, b)
	b.heldBack = true
	c.letThrough(s)
}

func (c *Semaphore) leaveShare(b *Blocked) {
	s := b.share
	s.waiting.Remove(&b.node)
	if b.heldBack = false; s.waiting.Empty() {
		c.shares.Remove(&s.node)
		s.anyWaiting.Store(false)
	}
	s.add(1)
}

// letThrough moves a share's first submitter to the wait queue, and reports whether it could.
func (c *Semaphore) letThrough(s *Share) bool {
	if s.waiting.Empty() || !c.allows(s) {
		return false
	}
	b := s.waiting.Front()
	c.leaveShare(b)
	c.waitQueue.PushBack(&b.node, b)
	return true
}

// letAnyThrough is for when the wait queue is empty.
func (c *Semaphore) letAnyThrough() bool {
	var first *Share
	for looks := 0; looks < maxLooks && !c.shares.Empty() && c.shares.Front() != first; looks++ {
		s := c.shares.PopFront()
		c.shares.PushBack(&s.node, s)
		if c.letThrough(s) {
			return true
		}
		first = cmp.Or(first, s)
	}
	return false
}
