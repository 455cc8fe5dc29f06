package sched

import (
	"context"
	"slices"
	"sync/atomic"
)

// A traversal is one run of a [Worklist]. Its scheduler's items are chunks.
//
// pending counts the chunks that are queued or being visited. The worker that
// brings it to zero knows that no other is in a visit, and becomes the leader:
// it owns every seat's state, runs small buckets by itself, and ends its lead by
// queueing a large one. The others park meanwhile, as idle workers do.
type traversal[T any] struct {
	s            *Scheduler[[]T]
	visit        func(*Visit[T], []T)
	grain, chunk int
	policy       Policy
	seats        []*Visit[T] // each is made by the first worker to sit there
	ctx          context.Context
	abandoned    atomic.Bool

	// Only the leader writes these.
	bucket   uint64 // the last to be shared
	buckets  uint64
	opened   uint64 // the last bucket counted in buckets
	finished bool
	chunks   [][]T
	popped   []T

	_       [128]byte
	pending atomic.Int64
	_       [128]byte
}

// start queues an empty chunk, whose taker becomes the first leader.
func (r *traversal[T]) start(seeds []T) {
	if len(seeds) > 0 {
		r.seat(0).bin(0).adopt(slices.Clone(seeds))
	}
	r.pending.Store(1)
	_ = r.s.Submit(nil) // the scheduler is open
}

func (r *traversal[T]) seat(n int) *Visit[T] {
	if r.seats[n] == nil {
		r.seats[n] = &Visit[T]{r: r, seat: n}
	}
	return r.seats[n]
}

// stopped is checked before every visit.
func (r *traversal[T]) stopped() bool { return r.abandoned.Load() || r.ctx.Err() != nil }

// run is the scheduler's function.
func (r *traversal[T]) run(w *Worker, chunk []T) {
	if r.stopped() {
		return
	}
	returned := false
	defer func() {
		if !returned {
			r.abandoned.Store(true)
		}
	}()
	v := r.seat(w.Seat())
	if len(chunk) > 0 {
		v.bucket, v.alone = r.bucket, false
		v.shared += uint64(len(chunk))
		r.call(w, v, chunk)
		if n := len(v.open); n >= r.grain {
			v.flush(r.pieceOf(n))
		}
	}
	for r.pending.Add(-1) == 0 && r.lead(w, v) {
	}
	returned = true
}

func (r *traversal[T]) call(w *Worker, v *Visit[T], chunk []T) {
	v.items += uint64(len(chunk))
	if w.inner().Pinned() {
		v.pinned += uint64(len(chunk))
	}
	r.visit(v, chunk)
	clear(chunk) // its block may outlive it
}

// pieceOf returns the chunk size that spreads n items over all workers.
func (r *traversal[T]) pieceOf(n int) int {
	return min(1+n/(chunksPerWorker*len(r.seats)), r.chunk)
}

// lead runs buckets alone until one is large enough to share, and reports
// whether it has shared one. If so it holds one count of pending.
func (r *traversal[T]) lead(w *Worker, v *Visit[T]) bool {
	for _, other := range r.seats {
		if other != nil && len(other.open) > 0 {
			n := len(other.open)
			v.bin(r.bucket).adopt(other.open[:n:n])
			other.open = other.open[n:]
		}
	}
	v.alone = true
	rival := r.rival(v)
	for !r.stopped() {
		for rival != nil && (v.empty() || rival.lowest().bucket <= v.lowest().bucket) {
			v.takeLowest(&rival.agenda)
			rival = r.rival(v)
		}
		if v.empty() {
			r.finished = true
			break
		}
		b := v.lowest()
		if v.bucket = b.bucket; b.bucket != r.opened || r.buckets == 0 {
			r.opened = b.bucket
			r.buckets++
		}
		switch n := b.len(); {
		case n >= r.grain:
			r.share(v.pop())
			v.recycle(b, false)
			return true
		case n <= r.chunk:
			v.pop().join()
			v.whole = rival == nil
			r.callAlone(w, v, b.last)
			v.whole = false
			v.recycle(b, true)
		case r.policy == LIFO:
			// Copy them, since the visit adds to the same bin.
			r.popped = move(r.popped[:0], b.takeNewest(r.chunk))
			if b.len() == 0 {
				v.recycle(v.pop(), true)
			}
			r.callAlone(w, v, r.popped)
		default:
			for chunk := range v.pop().chunks(r.chunk) {
				if r.stopped() {
					return false
				}
				r.callAlone(w, v, chunk)
			}
			v.recycle(b, true)
		}
	}
	return false
}

// callAlone also does the scheduler's pinning, to which a lead is one long item.
func (r *traversal[T]) callAlone(w *Worker, v *Visit[T], chunk []T) {
	w.inner().ConsiderPin()
	r.call(w, v, chunk)
}

// rival returns the seat other than v that has the lowest bucket, or nil.
func (r *traversal[T]) rival(v *Visit[T]) (best *Visit[T]) {
	for _, other := range r.seats {
		if other != nil && other != v && !other.empty() &&
			(best == nil || other.lowest().bucket < best.lowest().bucket) {
			best = other
		}
	}
	return best
}

// share queues a bucket. The extra count keeps anyone else from leading until
// the caller has finished with the leader's state.
func (r *traversal[T]) share(b *bin[T]) {
	r.bucket = b.bucket
	r.chunks = slices.AppendSeq(r.chunks[:0], b.chunks(r.pieceOf(b.len())))
	r.pending.Store(int64(len(r.chunks)) + 1)
	_ = r.s.SubmitAll(r.chunks) // the scheduler is open until its items end
	clear(r.chunks)
}

// stats is called once the workers have exited.
func (r *traversal[T]) stats() WorklistStats {
	s := r.s.Stats()
	st := WorklistStats{
		Topology: r.s.Topology(), Workers: s.Workers,
		Width: s.Width, Depth: s.Depth, Chunk: r.chunk, Bound: s.Bound*r.chunk + r.chunk - 1,
		Buckets: r.buckets, Pinning: s.Pinning, PinFailures: s.PinFailures,
	}
	for _, v := range r.seats {
		if v != nil {
			st.Items += v.items
			st.Shared += v.shared
			st.Pinned += v.pinned
		}
	}
	return st
}
