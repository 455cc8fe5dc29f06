// Package list is a doubly linked list whose nodes are fields of its elements.
// Unlike container/list it allocates nothing, so a goroutine can join a queue of
// waiters, and leave it from any position, at the cost of a few stores. A [Heap] is the
// same for elements that are kept in order.
package list

import (
	"iter"
	"sync"
)

// A Node is an element's position in one list. The zero value is in none.
type Node[T any] struct {
	prev, next *Node[T]
	value      T
}

// Linked reports whether n is in a list.
func (n *Node[T]) Linked() bool { return n.next != nil }

// A List is a ring of nodes. The zero value is empty.
type List[T any] struct{ front *Node[T] }

// Empty reports whether l has no element.
func (l *List[T]) Empty() bool { return l.front == nil }

// Front returns the oldest element. The list must not be empty.
func (l *List[T]) Front() T { return l.front.value }

// Back returns the newest element. The list must not be empty.
func (l *List[T]) Back() T { return l.front.prev.value }

// PushBack adds v through n, which must be in no list.
func (l *List[T]) PushBack(n *Node[T], v T) {
	n.value = v
	if l.front == nil {
		l.front, n.prev, n.next = n, n, n
		return
	}
	n.prev, n.next = l.front.prev, l.front
	n.prev.next, n.next.prev = n, n
}

// PushFront is PushBack for an element that goes before all the others.
func (l *List[T]) PushFront(n *Node[T], v T) {
	l.PushBack(n, v)
	l.front = n
}

// Remove takes n out of l. It does nothing if n is in no list.
func (l *List[T]) Remove(n *Node[T]) {
	switch {
	case !n.Linked():
		return
	case n.next == n:
		l.front = nil
	case l.front == n:
		l.front = n.next
	}
	n.prev.next, n.next.prev = n.next, n.prev
	n.prev, n.next = nil, nil
}

// PopFront removes the oldest element and returns it. The list must not be empty.
func (l *List[T]) PopFront() T {
	n := l.front
	l.Remove(n)
	return n.value
}

// PopBack removes the newest element and returns it. The list must not be empty.
func (l *List[T]) PopBack() T {
	n := l.front.prev
	l.Remove(n)
	return n.value
}

// Drain empties a list that mu guards, and yields each element, oldest first, with mu
// unlocked. The list may change meanwhile.
func (l *List[T]) Drain(mu sync.Locker) iter.Seq[T] {
	return func(yield func(T) bool) {
		mu.Lock()
		for !l.Empty() {
			v := l.PopFront()
			mu.Unlock()
			if !yield(v) {
				return
			}
			mu.Lock()
		}
		mu.Unlock()
	}
}

// All yields the elements, oldest first. The list must not change meanwhile.
func (l *List[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for n := l.front; n != nil && yield(n.value) && n.next != l.front; {
			n = n.next
		}
	}
}
