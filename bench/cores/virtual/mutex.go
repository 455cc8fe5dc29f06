package virtual

import "slices"

// A Mutex follows sync.Mutex, with its spinning, barging and starvation mode.
type Mutex struct {
	state int32
	sema  semaphore
}

// The parts of Mutex.state.
const (
	locked = 1 << iota
	woken
	starving
	oneWaiter
)

const mutexSpins = 4

func (m *Mutex) load(site Site) int32 {
	atomicLoad.touch(addressOf(m), site)
	return m.state
}

func (m *Mutex) swap(old, next int32, site Site) bool {
	lockedOp.touch(addressOf(m), site)
	return swapIf(&m.state, old, next)
}

func (m *Mutex) add(n int32, site Site) {
	lockedOp.touch(addressOf(m), site)
	m.state += n
}

// TryLock locks m if it is free.
func (m *Mutex) TryLock() bool {
	site := resolve(Unnamed, addressOf(m))
	old := m.load(site)
	return old&(locked|starving) == 0 && m.swap(old, old|locked, site)
}

// Lock locks m.
func (m *Mutex) Lock() {
	if site := resolve(Unnamed, addressOf(m)); !m.swap(0, locked, site) {
		defer recordWait(site, running.now)
		m.lockSlow(site)
	}
}

func (m *Mutex) lockSlow(site Site) {
	var (
		firstSlept     tick
		starved, awoke bool
		spins          int
	)
	for {
		old := m.load(site)
		if old&(locked|starving) == locked && spins < mutexSpins && len(cores) > len(idle)+spinning+1 && !running.hasRunnable() {
			awoke = awoke || old&woken == 0 && old >= oneWaiter && m.swap(old, old|woken, site)
			spin()
			spins++
			continue
		}
		if !m.swap(old, afterAttempt(old, starved, awoke), site) {
			continue
		}
		if old&(locked|starving) == 0 {
			return
		}
		again := firstSlept != 0
		if !again {
			firstSlept = running.now
		}
		m.sema.acquire(again)
		starved = starved || running.now-firstSlept > starveAt
		if old = m.load(site); old&starving != 0 { // it has been handed over
			change := int32(locked - oneWaiter)
			if !starved || old/oneWaiter == 1 {
				change -= starving
			}
			m.add(change, site)
			return
		}
		awoke, spins = true, 0
	}
}

// afterAttempt returns the state in which the caller has the lock, or is counted as a waiter.
func afterAttempt(old int32, starved, awoke bool) int32 {
	next := old
	if old&starving == 0 {
		next |= locked
	}
	if old&(locked|starving) != 0 {
		next += oneWaiter
	}
	if starved && old&locked != 0 {
		next |= starving
	}
	if awoke {
		next &^= woken
	}
	return next
}

func spin() {
	running.now += spinCost
	pause()
}

// Unlock unlocks m.
func (m *Mutex) Unlock() {
	site := resolve(Unnamed, addressOf(m))
	if m.add(-locked, site); m.state&starving != 0 {
		m.sema.release(true)
		return
	}
	for old := m.state; old >= oneWaiter && old&(locked|woken|starving) == 0; old = m.load(site) {
		if m.swap(old, (old-oneWaiter)|woken, site) {
			m.sema.release(false)
			return
		}
	}
}

// A semaphore follows runtime/sema.go, but shares its root with no other.
type semaphore int32

type semaRoot struct {
	lock    threadLock
	waiters []*goroutine
	_       [64]byte
}

var semaRoots = map[*semaphore]*semaRoot{}

func (s *semaphore) lockRoot() *semaRoot {
	root := semaRoots[s]
	if root == nil {
		root = new(semaRoot)
		semaRoots[s] = root
	}
	root.lock.lock(semaphoreSite)
	return root
}

func (s *semaphore) acquire(goFirst bool) {
	root := s.lockRoot()
	if *s > 0 {
		*s--
		root.lock.unlock(semaphoreSite)
		return
	}
	root.lock.unlock(semaphoreSite)
	if g := running.current; goFirst {
		root.waiters = slices.Insert(root.waiters, 0, g)
	} else {
		root.waiters = append(root.waiters, g)
	}
	park()
}

func (s *semaphore) release(handOver bool) {
	root := s.lockRoot()
	if len(root.waiters) == 0 {
		*s++
		root.lock.unlock(semaphoreSite)
		return
	}
	g := popFront(&root.waiters)
	root.lock.unlock(semaphoreSite)
	if ready(g); handOver {
		running.runq = append(running.runq, running.current)
		park()
	}
}
