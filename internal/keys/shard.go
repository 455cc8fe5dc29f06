package keys

import (
	"iter"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
)

const (
	shardCount = 64
	// A key comes and goes with every task unless it has a backlog, so each shard
	// keeps a few records for reuse, with room for a few tasks each.
	keepKeys   = 16
	keepFuncs  = 8
	minBuckets = 16
)

// A shard is a chained hash table. A map would hash the key again for each of
// the three steps of its life, and would never shrink.
type shard struct {
	mu        atom.Mutex
	buckets   []*queue
	free      *queue
	keys      int32
	freeCount int32      // the length of free
	unqueued  atom.Owned // accepted tasks that have had no item
	_         [8]byte
}

func (s *shard) bucket(hash uint64) **queue {
	return &s.buckets[hash/shardCount&uint64(len(s.buckets)-1)]
}

func (s *shard) find(key string, hash uint64) *queue {
	if s.keys == 0 {
		return nil
	}
	q := *s.bucket(hash)
	for q != nil && (q.hash != hash || q.key != key) {
		q = q.chain
	}
	return q
}

func (s *shard) insert(c *core.Core, key string, hash uint64) *queue {
	if int(s.keys) == len(s.buckets) {
		s.rehash(max(2*len(s.buckets), minBuckets))
	}
	q := s.free
	if q == nil {
		q = newQueue(c, s)
	} else {
		s.free = q.chain
		s.freeCount--
	}
	q.key, q.hash, q.inUse = key, hash, true
	s.link(q)
	s.keys++
	return q
}

func (s *shard) link(q *queue) {
	head := s.bucket(q.hash)
	q.chain, *head = *head, q
}

func (s *shard) remove(q *queue) {
	at := s.bucket(q.hash)
	for *at != q {
		at = &(*at).chain
	}
	*at = q.chain
	q.key, q.chain, q.inUse = "", nil, false
	if q.waiters != nil {
		q.waiters.queue, q.waiters = nil, nil
	}
	if s.freeCount < keepKeys {
		q.chain, s.free = s.free, q
		s.freeCount++
	}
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
