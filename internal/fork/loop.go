package fork

import "context"

// rangesPerWorker makes a range a small part of a worker's share, and yet bounds what all
// the calls cost, however long the loop.
const rangesPerWorker = 1024

// A Loop is a recursion that halves a range of indexes.
type Loop struct{ team }

// NewLoop returns a loop whose first task goes in g. ctx is g's context, and parent the
// one that it was derived from.
func (ts *Teams) NewLoop(parent, ctx context.Context, g Group) *Loop {
	l := new(Loop)
	l.Teams, l.group, l.ctx = ts, g, ctx
	l.thieves.most = ts.newTeam(ctx, g).thieves.most
	l.mayHaveEnded.Store(parent.Done() != nil)
	return l
}

// Context returns the context for the user's function.
func (l *Loop) Context() context.Context { return l.ctx }

// MayHaveEnded reports whether Err is worth calling.
func (l *Loop) MayHaveEnded() bool { return l.mayHaveEnded.Load() }

// Err returns why the loop must start no more items, if it must not.
func (l *Loop) Err() error {
	if err := l.failed.Load(); err != nil {
		return *err
	}
	return l.ctx.Err()
}

// A span is a half-open range of a loop's ranges.
type span struct{ lo, hi int }

type loopFork struct {
	Fork[span, struct{}, loopFork]
}

// Run calls fn on ranges of at most maxSize that cover 0 to n.
func (l *Loop) Run(n, maxSize int, fn func(l *Loop, lo, hi int) error) error {
	size := max(1, min(maxSize, n/(rangesPerWorker*l.Core.Engine.Workers())))
	_, err := recurse(&l.team, span{0, (n-1)/size + 1}, func(f *loopFork) *Fork[span, struct{}, loopFork] { return &f.Fork }, func(f *loopFork, s span) struct{} {
		if mid := s.lo + (s.hi-s.lo)/2; mid > s.lo {
			f.Both(span{s.lo, mid}, span{mid, s.hi})
			return struct{}{}
		}
		if w := f.worker; w.NeedsCheckpoint() && !w.Checkpoint(l.ctx.Done()) {
			l.expire()
			f.unwindIfFailed()
		}
		lo := s.lo * size
		if err := fn(l, lo, lo+min(size, n-lo)); err != nil {
			f.Fail(err)
		}
		return struct{}{}
	})
	return err
}
