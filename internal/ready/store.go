package ready

import "github.com/leeway/leeway/twod"

// A store is a queue or stack, with the totals of those that sweeps have replaced by it.
type store[T any] struct {
	*twod.Elastic[T]
	earlier twod.Sample
}

// newStore returns a store that holds items, in strict order.
func newStore[T any](lifo bool, items []T, earlier twod.Sample) *store[T] {
	elastic, err := newElastic[T](lifo, 0)
	if err != nil {
		panic("leeway: a strict shape was refused: " + err.Error())
	}
	elastic.PutAll(items)
	return &store[T]{elastic, earlier}
}

// takeAll appends the items that it can take, except those that skip reports.
func (s *store[T]) takeAll(items []T, skip func(T) bool) []T {
	for item, ok := s.Take(nil); ok; item, ok = s.Take(nil) {
		if skip == nil || !skip(item) {
			items = append(items, item)
		}
	}
	return items
}

// totals returns the work of s and of the stores before it.
func (s *store[T]) totals() twod.Sample {
	t := s.Totals()
	t.Puts += s.earlier.Puts
	t.Takes += s.earlier.Takes
	t.Hops += s.earlier.Hops
	t.Contention += s.earlier.Contention
	t.Shifts += s.earlier.Shifts
	return t
}

// totalsToCarry returns the totals of a closed and empty store, less the items that will
// be put again. It counts puts by the takes, since a submitter counts its put only after
// making it.
func (s *store[T]) totalsToCarry(again int) twod.Sample {
	t := s.totals()
	t.Takes -= uint64(again)
	t.Puts = t.Takes
	return t
}
