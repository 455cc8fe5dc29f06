package sched

import "slices"

// lead runs buckets alone until one is large enough to share, and reports whether
// it has shared one. If it has, the caller must subtract one from pending.
func (r *worklistRun[T]) lead(w *Worker, v *Visit[T]) bool {
	// Part-filled chunks were never queued, and still belong to the shared bucket.
	for _, seat := range r.seats {
		if seat != nil && len(seat.partial) > 0 {
			n := len(seat.partial)
			v.buckets.bin(r.sharedBucket).appendBlock(seat.partial[:n:n])
			seat.partial = seat.partial[n:]
		}
	}
	v.alone = true
	other := r.otherWithLowestBucket(v)
	for !r.stopped() {
		// Gather all of the lowest bucket at the leader's seat.
		for other != nil && (v.buckets.empty() || other.buckets.lowest().bucket <= v.buckets.lowest().bucket) {
			v.buckets.takeLowest(&other.buckets)
			other = r.otherWithLowestBucket(v)
		}
		if v.buckets.empty() {
			r.finished = true
			break
		}
		b := v.buckets.lowest()
		if v.bucket = b.bucket; b.bucket != r.lastCounted || r.bucketCount == 0 {
			r.lastCounted = b.bucket
			r.bucketCount++
		}
		switch n := b.len(); {
		case n >= r.grain:
			r.share(v.buckets.pop())
			v.buckets.recycle(b, false)
			return true
		case n <= r.chunkSize:
			v.buckets.pop().compact()
			v.wholeBucket = other == nil
			r.visitAlone(w, v, b.last)
			v.wholeBucket = false
			v.buckets.recycle(b, true)
		case r.policy == LIFO:
			// The items are copied out, since the visit may add to the same bin.
			r.popped = move(r.popped[:0], b.takeNewest(r.chunkSize))
			if b.len() == 0 {
				v.buckets.recycle(v.buckets.pop(), true)
			}
			r.visitAlone(w, v, r.popped)
		default:
			for chunk := range v.buckets.pop().chunks(r.chunkSize) {
				if r.stopped() {
					return false
				}
				r.visitAlone(w, v, chunk)
			}
			v.buckets.recycle(b, true)
		}
	}
	return false
}

// visitAlone visits a chunk as the leader. The scheduler decides on pinning only
// between its items, and all of a call of lead is within one. So the leader asks
// for that decision before each visit.
func (r *worklistRun[T]) visitAlone(w *Worker, v *Visit[T], chunk []T) {
	w.inner.ConsiderPin()
	r.visitChunk(w, v, chunk)
}

// otherWithLowestBucket returns the seat, other than v, that has the lowest bucket.
// It returns nil if no other seat has items.
func (r *worklistRun[T]) otherWithLowestBucket(v *Visit[T]) (best *Visit[T]) {
	for _, other := range r.seats {
		if other != nil && other != v && !other.buckets.empty() &&
			(best == nil || other.buckets.lowest().bucket < best.buckets.lowest().bucket) {
			best = other
		}
	}
	return best
}

// share puts a bucket's chunks on the ready-queue. It counts one more than that in
// pending, so that no other worker can become the leader until the caller has
// finished with the leader's state.
func (r *worklistRun[T]) share(b *bin[T]) {
	r.sharedBucket = b.bucket
	r.chunks = slices.AppendSeq(r.chunks[:0], b.chunks(r.chunkSizeFor(b.len())))
	r.pending.Store(int64(len(r.chunks)) + 1)
	_ = r.scheduler.SubmitAll(r.chunks) // Run closes the scheduler only when no item is running
	clear(r.chunks)
}
