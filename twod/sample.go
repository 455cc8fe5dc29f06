package twod

import "time"

// sampleEvery is how many puts, or takes, a processor makes between samples.
const sampleEvery = 1024

// A Sample is the work done on an [Elastic] over a stretch of time.
type Sample struct {
	Puts, Takes uint64
	Counts
	Elapsed time.Duration
}

// Watch has f called with one processor's work since its last sample, after
// about every thousand operations there. f runs on the goroutine that made the
// last of them, before that returns, and may call Reshape. Watch must be called
// before the Elastic is shared.
func (e *Elastic[T]) Watch(f func(Sample)) { e.watch = f }

// Totals returns all the work done since the Elastic was made. It writes to no
// shared memory.
func (e *Elastic[T]) Totals() Sample {
	t := Sample{Elapsed: time.Since(e.born)}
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

// sample gives the cursor back, and reports its work.
func (e *Elastic[T]) sample(l *loan[elasticCursor[T]]) {
	defer allowCollection()
	if e.watch == nil {
		l.giveBack()
		return
	}
	c := &l.cursor
	was, now := c.sampled, Sample{c.added.Load(), c.removed.Load(), c.Counts(), time.Since(e.born)}
	c.sampled = now
	l.giveBack()
	e.watch(Sample{
		now.Puts - was.Puts, now.Takes - was.Takes,
		Counts{now.Hops - was.Hops, now.Contention - was.Contention, now.Shifts - was.Shifts},
		now.Elapsed - was.Elapsed,
	})
}
