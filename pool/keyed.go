package pool

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
)

// A keyTable holds the keys that have a task queued or running. A hash only
// picks the lock: keys that share a shard do not wait for each other's tasks.
type keyTable [64]keyShard

type keyShard struct {
	mu     sync.Mutex
	queues map[string]*keyQueue
	peak   int // the most keys since the map was made

	appended atomic.Uint64 // tasks that joined a key without an item of their own
	requeued atomic.Uint64 // items that brought no new task
	_        [128]byte
}

// A keyQueue is one key's waiting tasks. It is on the ready-queue once, or being
// run, which is what keeps them one at a time. The shard's lock guards it.
type keyQueue struct {
	shard *keyShard
	key   string
	tasks []func()
}

// SubmitKeyed is Submit with strict order among the tasks of one key: they run
// one at a time, in the order submitted, under either policy, and each sees what
// the last wrote. A task joins the ready-queue when the one before it ends, even
// by a panic, so a slow key holds up no other. A key with no tasks takes no
// memory.
func (p *Pool) SubmitKeyed(key string, fn func()) error {
	if fn == nil {
		return p.refuse(1, ErrNilTask)
	}
	if err := p.admit(context.Background(), 1); err != nil {
		return err
	}
	table := lazily(&p.keys)
	return p.queued(1, p.addKeyed(&table[xxhash.Sum64String(key)%uint64(len(table))], key, fn))
}

func (p *Pool) addKeyed(s *keyShard, key string, fn func()) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.s.Closed() { // so nothing is added behind dropKeyed
		return ErrClosed
	}
	if q := s.queues[key]; q != nil {
		q.tasks = append(q.tasks, fn)
		s.appended.Add(1)
		return nil
	}
	q := &keyQueue{s, key, []func(){fn}}
	if err := p.s.Submit(keyItem(q)); err != nil {
		return err
	}
	if s.queues == nil {
		s.queues = map[string]*keyQueue{}
	}
	s.queues[key] = q
	s.peak = max(s.peak, len(s.queues))
	return nil
}

// runKey runs a key's next task.
func (p *Pool) runKey(q *keyQueue) {
	var fn func()
	q.shard.mu.Lock()
	if len(q.tasks) > 0 {
		fn, q.tasks[0] = q.tasks[0], nil
		q.tasks = q.tasks[1:]
	}
	q.shard.mu.Unlock()
	if fn == nil { // dropped
		p.hollow.Add(1)
		return
	}
	p.gate.leave(1)
	defer p.advance(q)
	fn()
}

// advance queues a key again after its task, or forgets it.
func (p *Pool) advance(q *keyQueue) {
	s := q.shard
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(q.tasks) > 0 {
		s.requeued.Add(1)
		p.s.Requeue(keyItem(q))
		return
	}
	delete(s.queues, q.key)
	// A map never shrinks, so copy one that is mostly empty.
	if s.peak > 16 && len(s.queues) < s.peak/4 {
		s.queues, s.peak = maps.Collect(maps.All(s.queues)), len(s.queues)
	}
}

// dropKeyed drops the waiting tasks of every key, and counts them.
func (p *Pool) dropKeyed(table *keyTable) (n int) {
	for i := range table {
		s := &table[i]
		s.mu.Lock()
		for _, q := range s.queues {
			n += len(q.tasks)
			p.drop(len(q.tasks))
			q.tasks = nil
		}
		s.queues, s.peak = nil, 0
		s.mu.Unlock()
	}
	return n
}
