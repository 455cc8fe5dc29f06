//go:build !leeway_explore

package twod

import (
	"runtime"
	"testing"
)

func TestAStalledPutIsAbandonedAndNotCounted(t *testing.T) {
	q := must(NewQueue[wide](0))
	stalled := &q.fifo.tail.Load().slots[0]
	if !stalled.swap(free, writing()) {
		t.Fatal("the first slot is not free")
	}
	if _, ok := q.Dequeue(); ok || q.Len() != 0 {
		t.Fatal("a slot that is still being written counts as an item")
	}
	q.Enqueue(structs.wrap(7))
	if stalled.swap(writing(), filled()) {
		t.Fatal("the stalled put could finish behind a later one")
	}
	if q.Len() != 1 {
		t.Fatalf("Len is %d, want 1", q.Len())
	}
	if v, ok := q.Dequeue(); !ok || v.id != 7 || q.Len() != 0 {
		t.Fatalf("got %+v, %v and Len %d; want item 7 and Len 0", v, ok, q.Len())
	}
}

func TestQueueReachesItsBound(t *testing.T) {
	const width, depth = 3, 4
	r := newScript(t, queueVariant, width, depth, 1)
	for lane := range width {
		r.push(lane, right, depth)
	}
	if got := r.pop(width-1, left, depth); got != r.Bound() || got != (width-1)*depth {
		t.Errorf("the error is %d and the bound %d, want %d for both", got, r.Bound(), (width-1)*depth)
	}
}

// The first segment is short, and the later ones must not inherit its slots.
func TestAStrictQueueStartsSmallAndGrows(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, f := range variants {
		if f.kind.name != queueKind.name {
			continue
		}
		t.Run(f.name, func(t *testing.T) {
			const queues = 100
			before := memStats().TotalAlloc
			for range queues {
				must(f.build(0))
			}
			if got := (memStats().TotalAlloc - before) / queues; got > 7<<10 {
				t.Errorf("an empty queue takes %d bytes", got)
			}
			r := newRankChecker(t, f.ordering, must(f.build(0)))
			for range 5000 {
				r.put(r.shared, right)
				r.put(r.shared, right)
				r.take(r.shared, left)
				r.checkLen()
			}
		})
	}
}

func TestAMovedQueueKnowsItsLength(t *testing.T) {
	q := copyOf(must(NewQueue[int](0, tinyLayout(0))))
	for i := range 100 {
		q.Enqueue(i)
	}
	if q.Len() != 100 {
		t.Errorf("Len is %d, want 100", q.Len())
	}
}

func TestAQueueReusesItsSlots(t *testing.T) {
	const n = 100_000
	h, item := must(NewQueue[*int](1000)).Handle(), new(int)
	before := memStats().TotalAlloc
	for range n {
		h.Enqueue(item)
		h.Dequeue()
	}
	if got := memStats().TotalAlloc - before; got > 2*n {
		t.Errorf("%d bytes were allocated for %d items", got, n)
	}
}
