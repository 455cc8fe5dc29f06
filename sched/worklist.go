package sched

import (
	"context"
	"errors"
	"math"

	"github.com/leeway/leeway/numa"
)

// ErrAbandoned ends a worklist's run in which a visit panicked or called
// [runtime.Goexit].
var ErrAbandoned = errors.New("leeway: a visit did not return, so the worklist was abandoned")

// A Worklist visits items that give rise to more items, until none is left.
//
// Every item is in a numbered bucket. The lowest bucket runs first, and all its
// visits have returned before the next one opens, so what they wrote is visible
// there. The numbers may be as sparse as you like.
//
// Within a bucket, items travel in chunks of at most c, through a ready-queue
// whose bound is b chunks. Both are paid for out of k: (b+1)·c − 1 ≤ k. So
// [Policy]'s guarantee holds for items, in the order in which they were queued,
// counting an item as taken when its chunk is. At k = 0 a chunk is one item and
// the order is strict. [Visit.Add] says when an item is queued.
type Worklist[T any] struct {
	// Config's Levels and Spares have no effect, and a Depth of zero means the
	// most that K allows.
	Config Config
	// Grain is the fewest items that are worth waking other workers for, which
	// takes some tens of microseconds. While a bucket has fewer, one worker runs
	// it alone. Zero shares every bucket.
	Grain int
	// Visit is called with each chunk, which is never empty. It may change the
	// items, but must keep neither argument.
	Visit func(v *Visit[T], items []T)
}

// WorklistStats describes one run of a [Worklist].
type WorklistStats struct {
	Topology *numa.Topology
	Workers  int
	Width    int // the ready-queue's lanes
	Depth    int // the ready-queue's depth, in chunks
	Chunk    int // the most items in a chunk
	Bound    int // the guarantee, in items; at most k

	Buckets uint64 // buckets opened
	Items   uint64 // items visited
	Shared  uint64 // of those, how many went through the ready-queue
	Pinned  uint64 // of those visited, how many by a pinned worker

	Pinning     Pinning // the mode in force, never PinAuto
	PinFailures uint64  // times the system refused to pin or unpin a worker
}

// Run visits the seeds, which are in bucket 0, and everything that the visits
// add. Each call has its own workers, and they have exited when it returns.
//
// If ctx ends first, the remaining items are dropped and Run returns ctx's error.
// A visit's panic ends the program unless Config.OnPanic is set; then the
// remaining items are dropped and Run returns [ErrAbandoned].
func (l Worklist[T]) Run(ctx context.Context, seeds ...T) (WorklistStats, error) {
	r, err := l.prepare()
	if err != nil {
		return WorklistStats{}, err
	}
	if ctx.Err() == nil {
		defer context.AfterFunc(ctx, func() { r.stop.Store(true) })()
		r.start(seeds)
	}
	// Neither can fail: the context never ends, and no item calls them.
	_ = r.s.Wait(context.Background())
	_ = r.s.Close(context.Background())
	switch {
	case r.abandoned.Load():
		err = ErrAbandoned
	case !r.finished:
		err = ctx.Err()
	}
	return r.stats(), err
}

const (
	// maxChunk is large enough to hide the ready-queue's cost from items that
	// take nanoseconds.
	maxChunk = 512
	// chunksPerWorker is how finely k, and a small bucket, are divided.
	chunksPerWorker = 4
)

func (l Worklist[T]) prepare() (*traversal[T], error) {
	if l.Visit == nil {
		return nil, errors.New("leeway: the worklist's Visit is nil")
	}
	cfg, err := l.Config.resolve()
	if err = errors.Join(err, notNegative("grain", l.Grain)); err != nil {
		return nil, err
	}
	r := &traversal[T]{visit: l.Visit, grain: l.Grain, policy: cfg.Policy, seats: make([]*Visit[T], cfg.Workers)}
	r.chunk = min(max(cfg.K/(chunksPerWorker*cfg.Workers), 1), maxChunk)
	cfg.K = (cfg.K - (r.chunk - 1)) / r.chunk
	cfg.Levels = 1
	if cfg.Depth == 0 {
		cfg.Depth = math.MaxInt // chunks come too seldom for the tuner to judge
	}
	r.s, err = New(cfg, r.run)
	return r, err
}

// A Visit is one worker's view of a running [Worklist]. Only the call that it
// was passed to may use it.
type Visit[T any] struct {
	bucket uint64
	alone  bool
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
		v.open = append(make([]T, 0, blockLen), v.open...)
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
