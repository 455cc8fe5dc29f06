package sched

import (
	"context"
	"slices"
	"sync/atomic"
)

// A worklistRun is the state of one call of [Worklist.Run]. It has a scheduler of
// its own, whose items are chunks.
//
// A run alternates between two states:
//
//   - A bucket is shared. Its chunks are on the ready-queue, and any worker may
//     visit one. A worker touches only the [Visit] of its own seat.
//   - One worker is the leader, and the others have nothing to do and park. The
//     leader may touch every seat's Visit. It gathers the lowest bucket from all
//     seats and runs it alone, until it comes to one that is large enough to share.
//
// The pending count makes the change from the first state to the second safe. A
// chunk is counted from before it is queued until its visit has returned. So the
// worker that brings the count to zero knows that no other is in a visit, and sees
// all that they wrote. That worker becomes the leader.
type worklistRun[T any] struct {
	scheduler        *Scheduler[[]T]
	visit            func(*Visit[T], []T)
	grain, chunkSize int
	policy           Policy
	seats            []*Visit[T] // each is made by the first worker to have that seat
	ctx              context.Context
	abandoned        atomic.Bool // a visit panicked or called Goexit

	// Only the leader writes these.
	sharedBucket uint64 // the bucket that is shared, or last was
	bucketCount  uint64 // the buckets opened so far
	lastCounted  uint64 // the last of those, since a bucket may be refilled as it runs
	finished     bool   // every item has been visited
	chunks       [][]T  // a buffer for share
	popped       []T    // a buffer for lead

	_       [128]byte // keeps pending on a cache line of its own
	pending atomic.Int64
	_       [128]byte
}

// start puts the seeds in bucket 0, and queues an empty chunk. The worker that takes
// that chunk becomes the first leader.
func (r *worklistRun[T]) start(seeds []T) {
	if len(seeds) > 0 {
		r.seat(0).buckets.bin(0).appendBlock(slices.Clone(seeds))
	}
	r.pending.Store(1)
	_ = r.scheduler.Submit(nil) // the scheduler is open
}

// seat returns the Visit of seat n.
func (r *worklistRun[T]) seat(n int) *Visit[T] {
	if r.seats[n] == nil {
		r.seats[n] = &Visit[T]{r: r, seat: n}
	}
	return r.seats[n]
}

// stopped reports whether the run is ending early. It is checked before every visit.
func (r *worklistRun[T]) stopped() bool { return r.abandoned.Load() || r.ctx.Err() != nil }

// runChunk is what the scheduler calls for each chunk. It visits the chunk, and then
// leads if that was the bucket's last.
func (r *worklistRun[T]) runChunk(w *Worker, chunk []T) {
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
		v.bucket, v.alone = r.sharedBucket, false
		v.shared += uint64(len(chunk))
		r.visitChunk(w, v, chunk)
		if n := len(v.partial); n >= r.grain {
			v.flush(r.chunkSizeFor(n))
		}
	}
	// The others may finish a bucket as soon as it is shared, so this worker may
	// become the leader again.
	for r.pending.Add(-1) == 0 && r.lead(w, v) {
	}
	returned = true
}

func (r *worklistRun[T]) visitChunk(w *Worker, v *Visit[T], chunk []T) {
	v.items += uint64(len(chunk))
	if w.inner.Pinned() {
		v.pinned += uint64(len(chunk))
	}
	r.visit(v, chunk)
	clear(chunk) // so that a block that lives on does not keep visited items alive
}

// chunkSizeFor returns the chunk size that spreads n items over all workers.
func (r *worklistRun[T]) chunkSizeFor(n int) int {
	return min(1+n/(chunksPerWorker*len(r.seats)), r.chunkSize)
}

// stats reads every seat's counts, so the workers must have exited.
func (r *worklistRun[T]) stats() WorklistStats {
	s := r.scheduler.Stats()
	st := WorklistStats{
		Topology: r.scheduler.Topology(), Workers: s.Workers,
		Width: s.Width, Depth: s.Depth, Chunk: r.chunkSize, Bound: s.Bound*r.chunkSize + r.chunkSize - 1,
		Buckets: r.bucketCount, Pinning: s.Pinning, PinFailures: s.PinFailures,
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
