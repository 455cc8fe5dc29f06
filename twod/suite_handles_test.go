//go:build !leeway_explore

package twod

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"weak"
)

// A handleValue is a variable that holds a handle itself, not a pointer to one.
type handleValue struct {
	client
	clone  func() handleValue
	assign func(from handleValue)
	ptr    any
}

func byValue[H any](h *H, use func(*H) client) handleValue {
	own := copyOf(h)
	return handleValue{
		use(own),
		func() handleValue { return byValue(own, use) },
		func(from handleValue) { *own = *from.ptr.(*H) },
		own,
	}
}

// eachHandleType passes a container with tiny segments and chunks, and a handle
// that was moved after it had been used.
func eachHandleType(t *testing.T, test func(*testing.T, ordering, subject, handleValue)) {
	const k = 100
	opts := []Option{WithWidth(3), WithDepth(2), tinyLayout(50)}
	q, s := must(NewQueue[*int](k, opts...)), must(NewStack[*int](k, opts...))
	ds, d := must(NewDecoupledStack[*int](k, opts...)), must(NewDeque[*int](k, opts...))
	run := func(name string, order ordering, s subject, h handleValue) {
		h.put(right, 1)
		h.take(right)
		h = h.clone()
		t.Run(name, func(t *testing.T) { test(t, order, s, h) })
	}
	run("Queue", asQueue, subject{q, q.Len, pointers.client(q.Enqueue, q.Dequeue), nil},
		byValue(q.Handle(), func(h *QueueHandle[*int]) client { return pointers.client(h.Enqueue, h.Dequeue) }))
	run("Stack", asStack, subject{s, s.Len, pointers.client(s.Push, s.Pop), nil},
		byValue(s.Handle(), func(h *StackHandle[*int]) client { return pointers.client(h.Push, h.Pop) }))
	run("DecoupledStack", asStack, subject{ds, ds.Len, pointers.client(ds.Push, ds.Pop), nil},
		byValue(ds.Handle(), func(h *DecoupledStackHandle[*int]) client { return pointers.client(h.Push, h.Pop) }))
	run("Deque", asQueue, subject{d, d.Len, pointers.client(d.PushRight, d.PopLeft), nil},
		byValue(d.Handle(), func(h *DequeHandle[*int]) client { return pointers.client(h.PushRight, h.PopLeft) }))
}

// Handles are used, copied, overwritten with stale copies and collected.
func TestHandlesCanBeMovedAndCopied(t *testing.T) {
	eachHandleType(t, func(t *testing.T, order ordering, s subject, first handleValue) {
		r, rng := newRankChecker(t, order, s), rand.New(rand.NewPCG(1, 2))
		handles := []handleValue{first, first.clone(), first.clone()}
		for step := range 3000 {
			i := rng.IntN(len(handles))
			h, saved := handles[i], handles[i].clone()
			for range rng.IntN(20) {
				r.put(h.client, right)
			}
			for range rng.IntN(20) {
				r.take(h.client, order.getAt(0))
			}
			switch rng.IntN(5) {
			case 0:
				handles[i] = h.clone()
			case 1:
				h.assign(oneOf(rng, handles...))
			case 2:
				h.assign(saved)
			}
			if r.checkLen(); step%200 == 0 {
				runtime.GC()
			}
		}
	})
}

func TestCopiesOfAHandleServeDifferentGoroutines(t *testing.T) {
	const users = 3
	each := scaled(20_000)
	eachHandleType(t, func(t *testing.T, _ ordering, _ subject, first handleValue) {
		first.put(right, 0)
		first.take(right)
		handles, got := [users]handleValue{first, first.clone(), first.clone()}, [users][]int{}
		together(users, func(g int) {
			for i := range each {
				handles[g].put(right, g*each+i)
				if id, ok := handles[g].take(right); ok {
					got[g] = append(got[g], id)
				}
			}
		})
		taken := make(takeCounts, users*each)
		for _, id := range slices.Concat(got[:]...) {
			taken.record(id)
		}
		taken.checkEachOnce(t, "after a take for each put")
	})
}

// panicOf returns the error that f panics with, or nil.
func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

func TestADroppedContainerIsCollectedThoughItsItemsReferToIt(t *testing.T) {
	type item struct{ owner any }
	eachPointerContainer(t, func(t *testing.T, s pointerContainer[item]) {
		for _, a := range []access{direct, byHandle} {
			left := func() weak.Pointer[item] {
				e := s.build()(a)
				p := &item{e}
				e.put(p)
				return weak.Make(p)
			}()
			if !eventually(func() bool { return left.Value() == nil }) {
				t.Errorf("%v: the item is still alive", a)
			}
		}
	})
}
