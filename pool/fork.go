package pool

import (
	"sync"
	"sync/atomic"

	"github.com/leeway/leeway/sched"
)

// A vacancy is a place on the ready-queue whose task a waiter has run.
type vacancy struct {
	tenant atomic.Pointer[task]    // a task that has moved in; gone once the place is off the queue
	below  atomic.Pointer[vacancy] // the next in a forkShard's list
}

var gone = new(task)

// close returns the tenant, if any, and lets no other move in.
func (v *vacancy) close() *task {
	v.below.Store(nil)
	return v.tenant.Swap(gone)
}

// A forkTable holds what fork-join recursion writes at each step, spread by the
// workers' seats.
type forkTable struct {
	crowded atomic.Bool // a shard has had more than keepVacant vacancies
	shards  [32]forkShard
}

type forkShard struct {
	_ [128]byte

	hollow        atomic.Uint64 // places that came off the queue with nothing to run
	early, ended  atomic.Uint64 // tasks that waiters have started, and finished
	reused        atomic.Uint64 // tasks that were accepted without an item of their own
	mu            sync.Mutex
	vacancies     *vacancy
	vacancyLength int
}

// A recursion that runs its own tasks leaves a vacant place on the queue at each
// step. Once it has left keepVacant, its new tasks move into the latest of them,
// so that its memory follows its depth. Below that, tasks keep their exact turn.
const keepVacant = 256

func (p *Pool) forkShard(w *sched.Worker) *forkShard {
	table := lazily(&p.forks)
	return &table.shards[w.Seat()%len(table.shards)]
}

func (p *Pool) noteVacancy(s *forkShard, v *vacancy) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// The list comes apart as its places leave the queue, so it keeps no memory
	// for long.
	if s.vacancies == nil || s.vacancies.tenant.Load() == gone {
		s.vacancies, s.vacancyLength = nil, 0
	}
	v.below.Store(s.vacancies)
	s.vacancies = v
	if s.vacancyLength++; s.vacancyLength > keepVacant && !p.forks.Load().crowded.Load() {
		p.forks.Load().crowded.Store(true)
	}
}

// moveIn gives t a vacant place, if a recursion has left too many.
func (p *Pool) moveIn(t *task) bool {
	if table := p.forks.Load(); table == nil || !table.crowded.Load() {
		return false
	}
	w := p.s.Current()
	if w == nil {
		return false
	}
	s := p.forkShard(w)
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.vacancyLength > keepVacant && s.vacancies != nil {
		v := s.vacancies
		s.vacancies = v.below.Swap(nil)
		s.vacancyLength--
		if v.tenant.CompareAndSwap(nil, t) {
			t.vacancy.Store(v)
			s.reused.Add(1)
			return true
		}
	}
	return false
}
