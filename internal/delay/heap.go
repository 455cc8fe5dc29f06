package delay

// An entryHeap is a [container/heap.Interface] with the first due on top.
type entryHeap []*Entry

// minHeap is the capacity below which a heap is not worth shrinking.
const minHeap = 64

func (h entryHeap) Len() int { return len(h) }

func (h entryHeap) Less(i, j int) bool {
	order := h[i].due.Compare(h[j].due)
	return order < 0 || order == 0 && h[i].number < h[j].number
}

func (h entryHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *entryHeap) Push(x any) {
	e := x.(*Entry)
	e.index, *h = len(*h), append(*h, e)
}

func (h *entryHeap) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	e.index, (*h)[last] = -1, nil
	*h = (*h)[:last]
	if cap(*h) > minHeap && last < cap(*h)/4 {
		*h = append(entryHeap(nil), *h...)
	}
	return e
}
