package sched

import "iter"

// blockLen is how many items are allocated at a time, once a bin is large.
const blockLen = 4 * maxChunk

// A bin holds one seat's items for one bucket, in blocks, oldest first.
type bin[T any] struct {
	bucket    uint64
	last      []T
	earlier   [][]T // none is empty
	inEarlier int
}

func (b *bin[T]) len() int { return b.inEarlier + len(b.last) }

// grow makes room in last, which is full.
func (b *bin[T]) grow() {
	if n := len(b.last); n < blockLen {
		b.last = move(make([]T, 0, min(max(4*n, 4), blockLen)), b.last)
		return
	}
	b.adopt(b.last)
	b.last = make([]T, 0, blockLen)
}

// adopt takes over a block, without copying it.
func (b *bin[T]) adopt(block []T) {
	if len(block) > 0 {
		b.earlier = append(b.earlier, block)
		b.inEarlier += len(block)
	}
}

// move is append, but clears the source, whose block may be kept or shared.
func move[T any](to, from []T) []T {
	to = append(to, from...)
	clear(from)
	return to
}

// join moves all the items into last.
func (b *bin[T]) join() {
	if b.inEarlier > 0 {
		all := make([]T, 0, b.len())
		for _, block := range b.earlier {
			all = move(all, block)
		}
		b.last = move(all, b.last)
		b.earlier, b.inEarlier = nil, 0
	}
}

// takeNewest removes from one to n items. They are valid until the next is added.
func (b *bin[T]) takeNewest(n int) []T {
	if len(b.last) == 0 {
		top := len(b.earlier) - 1
		b.last, b.earlier = b.earlier[top], b.earlier[:top]
		b.inEarlier -= len(b.last)
	}
	end := len(b.last)
	rest := max(end-n, 0)
	newest := b.last[rest:end:end]
	b.last = b.last[:rest]
	return newest
}

// chunks yields the items in order, at most size at a time.
func (b *bin[T]) chunks(size int) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for i := 0; i <= len(b.earlier); i++ {
			block := b.last
			if i < len(b.earlier) {
				block = b.earlier[i]
			}
			for len(block) > 0 {
				n := min(size, len(block))
				if !yield(block[:n:n]) {
					return
				}
				block = block[n:]
			}
		}
	}
}

// An agenda is one seat's bins, by bucket. Each is in heap, and in either recent
// or displaced, so a few live buckets never touch the map.
type agenda[T any] struct {
	heap      []binKey[T] // a binary heap, lowest bucket first
	spare     []*bin[T]
	displaced map[uint64]*bin[T]
	recent    [1 << slotBits]*bin[T]
}

type binKey[T any] struct {
	bucket uint64
	bin    *bin[T]
}

const slotBits = 9

// slotOf is Fibonacci hashing, which keeps evenly spaced buckets apart.
func slotOf(bucket uint64) uint64 { return bucket * 0x9e3779b97f4a7c15 >> (64 - slotBits) }

func (a *agenda[T]) empty() bool     { return len(a.heap) == 0 }
func (a *agenda[T]) lowest() *bin[T] { return a.heap[0].bin }

// bin finds or makes a bucket's bin. The caller must not leave a new one empty.
func (a *agenda[T]) bin(bucket uint64) (b *bin[T]) {
	slot := &a.recent[slotOf(bucket)]
	if old := *slot; old != nil {
		if old.bucket == bucket {
			return old
		}
		if a.displaced == nil {
			a.displaced = map[uint64]*bin[T]{}
		}
		a.displaced[old.bucket] = old
	}
	if len(a.displaced) > 0 {
		if b = a.displaced[bucket]; b != nil {
			delete(a.displaced, bucket)
			*slot = b
			return b
		}
	}
	if n := len(a.spare) - 1; n >= 0 {
		b, a.spare = a.spare[n], a.spare[:n]
	} else {
		b = new(bin[T])
	}
	b.bucket, *slot = bucket, b

	a.heap = append(a.heap, binKey[T]{})
	h, i := a.heap, len(a.heap)-1
	for ; i > 0 && h[(i-1)/2].bucket > bucket; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = binKey[T]{bucket, b}
	return b
}

// pop removes the lowest bin.
func (a *agenda[T]) pop() *bin[T] {
	h, n := a.heap, len(a.heap)-1
	b, moved, i := h[0].bin, h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].bucket < h[child].bucket {
			child++
		}
		if moved.bucket < h[child].bucket {
			break
		}
		h[i] = h[child]
	}
	h[i], a.heap = moved, h[:n]
	if slot := &a.recent[slotOf(b.bucket)]; *slot == b {
		*slot = nil
	} else {
		delete(a.displaced, b.bucket)
	}
	return b
}

// recycle keeps a popped bin for another bucket, with its last block if nobody
// else refers to that.
func (a *agenda[T]) recycle(b *bin[T], keepBlock bool) {
	if b.last = b.last[:0]; !keepBlock {
		b.last = nil
	}
	if b.earlier != nil {
		b.earlier, b.inEarlier = nil, 0
	}
	a.spare = append(a.spare, b)
}

// takeLowest moves the items of another agenda's lowest bucket to this one.
func (a *agenda[T]) takeLowest(other *agenda[T]) {
	from := other.pop()
	to := a.bin(from.bucket)
	if from.inEarlier == 0 && len(from.last) <= maxChunk { // copying spares both an allocation
		to.last = move(to.last, from.last)
		other.recycle(from, true)
		return
	}
	for _, block := range from.earlier {
		to.adopt(block)
	}
	to.adopt(from.last)
	other.recycle(from, false)
}
