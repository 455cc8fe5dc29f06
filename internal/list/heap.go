package list

// A Heap is a [container/heap.Interface] whose elements know their indexes, and whose memory
// shrinks with it.
type Heap[T interface {
	Before(T) bool
	SetIndex(int) // -1 once it has left
}] []T

// minHeap is the capacity below which a heap is not worth shrinking.
const minHeap = 64

// Len returns the number of elements.
func (h Heap[T]) Len() int { return len(h) }

// Less is for package heap.
func (h Heap[T]) Less(i, j int) bool { return h[i].Before(h[j]) }

// Swap is for package heap.
func (h Heap[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].SetIndex(i)
	h[j].SetIndex(j)
}

// Push is for package heap.
func (h *Heap[T]) Push(x any) {
	e := x.(T)
	e.SetIndex(len(*h))
	*h = append(*h, e)
}

// Pop is for package heap.
func (h *Heap[T]) Pop() any {
	var e T
	last := len(*h) - 1
	e, (*h)[last] = (*h)[last], e
	e.SetIndex(-1)
	*h = (*h)[:last]
	if cap(*h) > minHeap && last < cap(*h)/4 {
		*h = append(Heap[T](nil), *h...)
	}
	return e
}
