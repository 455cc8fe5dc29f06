package twod

import "time"

const (
	// sampleEvery is the most puts, or takes, that a processor makes between samples.
	sampleEvery = 1024
	// sampleAfterLosses is the most races that it loses, for each lane. Where many cores race for one
	// lane, a thousand operations on each would take most of a second.
	sampleAfterLosses = 8
)

// isContended reports whether a sample is due early. Only a slow path loses races, or need ask.
func (c *elasticCursor[T]) isContended() bool {
	return c.contention.Load()-c.sampled.Contention >= sampleAfterLosses*uint64(max(c.width, 1))
}

// A Sample is the work done on an [Elastic] over a stretch of time.
type Sample struct {
	Puts, Takes uint64
	Counts
	Elapsed time.Duration
	// Backlog is how many items waited at the end, of those put since the last
	// Reshape, give or take a few windows.
	Backlog int
}

// Watch has f called with one processor's work since its last sample, after
// about every thousand operations there, or a few lost races. f runs on the goroutine that made the
// last of them, before that returns, and may call Reshape. Watch must be called
// before the Elastic is shared.
func (e *Elastic[T]) Watch(f func(Sample)) { e.watch = f }

// Totals returns all the work done since the Elastic was made. It writes to no
// shared memory.
func (e *Elastic[T]) Totals() Sample {
	t := Sample{Elapsed: time.Since(e.created), Backlog: e.backlog()}
	for c := range e.cursors.all() {
		n := c.Counts()
		t.Puts += c.added.Load()
		t.Takes += c.removed.Load()
		t.Hops += n.Hops
		t.Contention += n.Contention
		t.Shifts += n.Shifts
	}
	return t
}

// sample releases the cursor, and reports its work since the last sample.
func (e *Elastic[T]) sample(l *sharedCursor[elasticCursor[T]]) {
	defer allowCollection()
	defer e.balanceSpares()
	if e.watch == nil {
		l.release()
		return
	}
	c := &l.cursor
	was, now := c.sampled, Sample{c.added.Load(), c.removed.Load(), c.Counts(), time.Since(e.created), e.backlog()}
	c.sampled = now
	l.release()
	e.watch(Sample{
		now.Puts - was.Puts, now.Takes - was.Takes,
		Counts{now.Hops - was.Hops, now.Contention - was.Contention, now.Shifts - was.Shifts},
		now.Elapsed - was.Elapsed, now.Backlog,
	})
}

// backlog estimates the number of items from a few words. Len is exact, but reads
// a word from every processor.
func (e *Elastic[T]) backlog() int {
	g := e.newest.Load()
	if q := g.queue; q != nil {
		return int(max(0, q.tail.Load().index-q.head.Load().index)) * q.width * int(q.length)
	}
	return stackLen(e.arena, g.stack.lanes[:1]) * g.stack.width
}
