package keys

import (
	"iter"

	"github.com/leeway/leeway/internal/atom"
)

const (
	// The pairs of cores that can meet at a shard grow as the square of the cores, and so do the
	// shards, within these limits.
	minShards, maxShards = 64, 4096

	minBuckets = 16

	// A worker that finishes a key's last task leaves the key in the table, and a submitter
	// reuses its queue for another. Each shard keeps this many queues for that, with names of
	// up to this length. Any other key is removed by its last task.
	cacheSize     = 24
	maxCachedName = 128
	// maxProbes is how many cached queues a submitter looks at for an idle one.
	maxProbes = 3
)

// A shard is a chained hash table. A map would hash the key again for each of
// the three steps of its life, and would never shrink.
type shard struct {
	mu         atom.Mutex
	buckets    []*queue
	keys       int32
	hand       int32      // the next of cache to look at
	backlogged atom.Owned // functions that have ever joined a backlog
	dropped    atom.Owned // those of them that were dropped there
	positions  atom.Owned // that are in a backlog now
	cache      []*queue
	_          [40]byte
}

// An entry is a queue's place in its shard.
type entry struct {
	hash   uint64
	name   []byte // a copy, so that an idle key keeps nothing of the user's alive
	chain  *queue // the next in its bucket
	linked bool   // it is in a bucket
}

func (s *shard) bucket(hash uint64) **queue {
	return &s.buckets[hash>>32&uint64(len(s.buckets)-1)]
}

// queueFor returns a key's queue, which is idle if the key has no tasks. The caller must then
// make it busy, or call its becomeIdle.
func (s *shard) queueFor(t *Table, key string, hash uint64) *queue {
	if s.keys > 0 {
		for q := *s.bucket(hash); q != nil; q = q.chain {
			if q.hash == hash && string(q.name) == key {
				return q
			}
		}
	}
	q, cached := s.unusedQueue(t)
	q.name, q.hash = append(q.name[:0], key...), hash
	q.linked, q.mayStay = true, cached && len(key) <= maxCachedName
	if int(s.keys) == len(s.buckets) {
		s.rehash(max(2*len(s.buckets), minBuckets))
	}
	s.link(q)
	s.keys++
	return q
}

// unusedQueue returns an idle queue that is in no bucket.
func (s *shard) unusedQueue(t *Table) (q *queue, cached bool) {
	for range min(len(s.cache), maxProbes) {
		if s.hand++; int(s.hand) >= len(s.cache) {
			s.hand = 0
		}
		if q = s.cache[s.hand]; q.state.Load() == idle {
			s.remove(q)
			return q, true
		}
	}
	q = new(queue)
	q.table, q.shard, q.name, q.record = t, s, q.shortName[:0], &q.firstRecord
	q.record.Claim()
	if cached = len(s.cache) < cacheSize; cached {
		s.cache = append(s.cache, q)
	}
	return q, cached
}

func (s *shard) link(q *queue) {
	head := s.bucket(q.hash)
	q.chain, *head = *head, q
}

// remove takes an idle queue out of its bucket, if it is in one.
func (s *shard) remove(q *queue) {
	if !q.linked {
		return
	}
	at := s.bucket(q.hash)
	for *at != q {
		at = &(*at).chain
	}
	*at, q.chain, q.linked = q.chain, nil, false
	s.keys--
	if len(s.buckets) > minBuckets && int(s.keys) < len(s.buckets)/8 {
		s.rehash(len(s.buckets) / 2)
	}
}

func (s *shard) rehash(buckets int) {
	old := s.all()
	s.buckets = make([]*queue, buckets)
	for q := range old {
		s.link(q)
	}
}

// all yields the keys of the buckets that there are at the call. The caller may
// move each to another chain.
func (s *shard) all() iter.Seq[*queue] {
	buckets := s.buckets
	return func(yield func(*queue) bool) {
		for _, q := range buckets {
			for q != nil {
				next := q.chain
				if !yield(q) {
					return
				}
				q = next
			}
		}
	}
}
