package fork

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// ranges holds the unclaimed ranges of a loop, by number. Each is in exactly one span. The loop's
// lock is held in its methods.
//
// A participant claims from the front of its own span, without the lock, so tiny ranges touch no
// shared cache line. One that has none left takes the back half of another's. The two take these
// steps, so at least one sees the other's change, and they settle a conflict under the lock:
//
//	The owner:          A thief:
//	1. adds to next     1. lowers end
//	2. loads end        2. loads next
type ranges struct {
	owned     list.List[*span] // every span with an owner and ranges, and some with none left
	unowned   list.List[*span] // of participants that have given way; none is empty
	original  span
	exhausted atom.Bool // take has found nothing, and always will
}

// A span is the ranges from next up to end.
type span struct {
	_         [64]byte
	next, end atom.Int64
	node      list.Node[*span]
	_         [24]byte
}

func (r *ranges) init(count int64) {
	r.original.end.Store(count)
	r.unowned.PushBack(&r.original.node, &r.original)
}

// claim is for the owner, and needs no lock. If it fails, the owner must pass i to claimOrTake.
func (s *span) claim() (i int64, ok bool) {
	i = s.next.Add(1) - 1
	return i, i < s.end.Load()
}

func (s *span) isEmpty() bool { return s.next.Load() >= s.end.Load() }

// claimOrTake follows a failed claim of i. That range is the owner's after all if a thief has
// backed off.
func (r *ranges) claimOrTake(s *span, i int64) (*span, int64, bool) {
	if i < s.end.Load() {
		return s, i, true
	}
	r.owned.Remove(&s.node)
	return r.take(s)
}

// take returns a span for the caller to own, and a range that it has claimed from that. It reports
// false if none is left. spare is the caller's last span, or nil.
func (r *ranges) take(spare *span) (s *span, first int64, ok bool) {
	if !r.unowned.Empty() {
		s = r.unowned.PopFront()
		r.owned.PushBack(&s.node, s)
		return s, s.next.Add(1) - 1, true
	}
	// Victims take turns, so the one that was halved longest ago is next.
	for r.anyLeft() {
		victim := r.owned.PopFront()
		r.owned.PushBack(&victim.node, victim)
		if lo, hi := victim.stealHalf(); lo < hi {
			if s = spare; s == nil {
				s = new(span)
			}
			s.next.Store(lo + 1)
			s.end.Store(hi)
			r.owned.PushBack(&s.node, s)
			return s, lo, true
		}
	}
	r.exhausted.Store(true)
	return nil, 0, false
}

// stealHalf takes the back half of s, rounded up. It may get less, or nothing, if the owner claims
// meanwhile.
func (s *span) stealHalf() (lo, hi int64) {
	next, hi := s.next.Load(), s.end.Load()
	if next >= hi {
		return hi, hi
	}
	lo = next + (hi-next)/2
	s.end.Store(lo)
	if next = s.next.Load(); next > lo {
		lo = min(next, hi)
		s.end.Store(lo)
	}
	return lo, hi
}

// giveUp leaves the rest of the caller's span to others.
func (r *ranges) giveUp(s *span) {
	r.owned.Remove(&s.node)
	if !s.isEmpty() {
		r.unowned.PushBack(&s.node, s)
	}
}

// anyLeft reports whether any range is unclaimed. Once it has reported false, it always will.
func (r *ranges) anyLeft() bool {
	for !r.owned.Empty() && r.owned.Front().isEmpty() {
		r.owned.PopFront()
	}
	return !r.owned.Empty() || !r.unowned.Empty()
}
