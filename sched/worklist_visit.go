package sched

// A Visit is one worker's view of a running [Worklist]. Only the call that it
// was passed to may use it.
type Visit[T any] struct {
	bucket uint64
	alone  bool
	whole  bool // alone, with all of the bucket in hand and no items at other seats
	seat   int
	r      *traversal[T]
	// open is the part-filled chunk, while a bucket is shared.
	open []T
	agenda[T]

	items, shared, pinned uint64
	_                     [128]byte
}

// Bucket returns the number of the bucket that is running.
func (v *Visit[T]) Bucket() uint64 { return v.bucket }

// Alone reports that the bucket has fewer than Grain items. No other visit then
// runs at the same time as this one, which needs no atomic operations.
func (v *Visit[T]) Alone() bool { return v.alone }

// Last reports that the visit is alone and has a whole bucket, and that no other
// item waits. It may then take the next few steps itself, if they cost less than
// the tens of nanoseconds that opening a bucket does.
func (v *Visit[T]) Last() bool { return v.whole && v.empty() }

// Seat returns a number below the number of workers, which no other running
// visit has. Use it to index state that is private to a worker.
func (v *Visit[T]) Seat() int { return v.seat }

// Add puts an item in a bucket. One that has already run stands for the running
// bucket.
//
// Items for a later bucket are queued when it opens, each seat's in the order in
// which they were added. An item for the running bucket is queued at once if the
// visit is alone. Otherwise it joins the worker's part-filled chunk, which is
// queued on the worker's own lane when it is full, or when a visit returns and it
// holds at least Grain items, or else when the bucket has nothing else left.
func (v *Visit[T]) Add(bucket uint64, item T) {
	// While a bucket is shared no seat has a bin for it, or for an earlier one.
	if b := v.recent[slotOf(bucket)]; b != nil && b.bucket == bucket && len(b.last) < cap(b.last) {
		b.last = b.last[:len(b.last)+1]
		b.last[len(b.last)-1] = item
		return
	}
	v.add(bucket, item)
}

// AddAll is Add for each item in turn, but faster. It does not keep the slice.
func (v *Visit[T]) AddAll(bucket uint64, items []T) {
	switch {
	case len(items) == 0:
	case bucket <= v.bucket && !v.alone:
		for _, item := range items {
			v.addShared(item)
		}
	default:
		b := v.bin(max(bucket, v.bucket))
		for len(items) > cap(b.last)-len(b.last) {
			room := cap(b.last) - len(b.last)
			b.last, items = append(b.last, items[:room]...), items[room:]
			b.grow()
		}
		b.last = append(b.last, items...)
	}
}

func (v *Visit[T]) add(bucket uint64, item T) {
	if bucket <= v.bucket {
		if !v.alone {
			v.addShared(item)
			return
		}
		bucket = v.bucket
	}
	b := v.bin(bucket)
	if len(b.last) == cap(b.last) {
		b.grow()
	}
	b.last = append(b.last, item)
}

func (v *Visit[T]) addShared(item T) {
	if cap(v.open) == len(v.open) {
		v.open = move(make([]T, 0, blockLen), v.open)
	}
	if v.open = append(v.open, item); len(v.open) == v.r.chunk {
		v.flush(v.r.chunk)
	}
}

// flush queues the part-filled chunk, in pieces of at most size.
func (v *Visit[T]) flush(size int) {
	for len(v.open) > 0 {
		n := min(size, len(v.open))
		v.r.pending.Add(1)
		v.r.s.Requeue(v.open[:n:n])
		v.open = v.open[n:]
	}
}
