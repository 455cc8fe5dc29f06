package pool

import (
	"github.com/cespare/xxhash/v2"

	"github.com/leeway/leeway/internal/engine"
)

// A keyQueue is one key's unfinished tasks. It is on the ready-queue once, or
// being run, which is what keeps them one at a time. The shard's lock guards it.
type keyQueue struct {
	pool  *Pool
	key   string
	hash  uint64
	chain *keyQueue // the next in its bucket, or in the free list
	// first is the task that its item stands for, and belongs to whoever has that.
	first  func()
	behind []func() // the rest are behind[next:]
	next   int
}

// SubmitKeyed is Submit with strict order among the tasks of one key: they run
// one at a time, in the order submitted, under either policy, and each sees what
// the last wrote. A task joins the ready-queue when the one before it has ended,
// and the panic handler has seen its panic, so a slow key holds up no other. A key
// with no tasks takes no memory.
func (p *Pool) SubmitKeyed(key string, fn func()) error {
	if fn == nil {
		return p.refuse(1, ErrNilTask)
	}
	r := p.newRequest()
	r.keyed, r.key = fn, key
	return p.admit(&r)
}

func (p *Pool) enqueueKeyed(key string, fn func()) bool {
	table := p.keys.Load()
	if table == nil {
		p.keys.CompareAndSwap(nil, new(keyTable))
		table = p.keys.Load()
	}
	hash := xxhash.Sum64String(key)
	s := table.shard(hash)
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.engine.Closed() { // so nothing is added after dropBehindKeys
		return false
	}
	if q := s.find(key, hash); q != nil {
		q.push(fn)
		p.countBehind(s, 1)
		return true
	}
	q := s.insert(key, hash)
	q.pool, q.first = p, fn
	if !p.engine.Submit(keyItem(q)) {
		s.remove(q)
		return false
	}
	return true
}

func (p *Pool) countBehind(s *keyShard, n int) {
	s.unqueued.Add(uint64(n))
	if p.room != nil {
		p.room.behind.Add(int64(n))
	}
}

// runKey runs a key's first task.
func (p *Pool) runKey(w *engine.Worker, q *keyQueue) {
	fn := q.first
	q.first = nil
	if p.begin(w) {
		w.Cleanup = q
		fn()
		w.Cleanup = nil
	}
	p.advance(q)
}

// AfterUnwind follows a task that called Goexit, or whose panic has been handled.
func (q *keyQueue) AfterUnwind() { q.pool.advance(q) }

// advance queues a key again after its task, or forgets it.
func (p *Pool) advance(q *keyQueue) {
	s := p.keys.Load().shard(q.hash)
	s.mu.Lock()
	defer s.mu.Unlock()
	if q.first = q.pop(); q.first == nil {
		s.remove(q)
		return
	}
	p.countBehind(s, -1)
	p.engine.Requeue(keyItem(q))
}

// dropBehindKeys drops every task that waits for its key. They stay in unqueued,
// since they never had an item.
func (p *Pool) dropBehindKeys(table *keyTable) {
	for i := range table {
		s, n := &table[i], 0
		s.mu.Lock()
		for q := range s.all() {
			n += len(q.behind) - q.next
			q.behind, q.next = nil, 0
		}
		s.mu.Unlock()
		p.countDropped(n)
	}
}

func (q *keyQueue) push(fn func()) {
	if len(q.behind) == cap(q.behind) && q.next > len(q.behind)/2 {
		n := copy(q.behind, q.behind[q.next:])
		clear(q.behind[n:])
		q.behind, q.next = q.behind[:n], 0
	}
	q.behind = append(q.behind, fn)
}

// pop returns nil if no task is behind.
func (q *keyQueue) pop() (fn func()) {
	if q.next == len(q.behind) {
		return nil
	}
	fn, q.behind[q.next] = q.behind[q.next], nil
	if q.next++; q.next == len(q.behind) {
		if q.behind, q.next = q.behind[:0], 0; cap(q.behind) > keepBehind {
			q.behind = nil
		}
	}
	return fn
}
