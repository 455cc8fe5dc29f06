// Package stream maps a sequence in parallel, and yields the results in its order.
//
// A reader goroutine runs the source, submits a call for each item and adds it to a queue. The
// consumer waits for each call in turn. The queue never has more than ahead calls, and every one
// of them has ended by the time that the consumer's loop does.
//
// The reader is the consumer's [join.Agent]. So a task that waits for the next item also runs
// what the source waits for, and a stream that the source loops over is a stage of this one.
package stream

import (
	"context"
	"iter"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/internal/task"
)

// A stream is one loop over the results.
type stream[T, R any] struct {
	core     *core.Core
	observer *observe.Observer
	fn       func(context.Context, T) (R, error)
	ahead    int
	ctx      context.Context // the calls'
	cancel   context.CancelFunc
	giveUp   join.GiveUp // at the end of ctx
	unwatch  func() bool // stops the watch on ctx
	onClose  list.Node[core.Watcher]
	consumer *join.Caller
	forTask  bool // the consumer is one of the pool's tasks, or acts for one
	agent    *join.Agent
	toReader atom.Signal

	// news is where the consumer waits for the reader. It has no tasks of its own. Its lock
	// guards the rest, and whoever changes what the consumer looks at calls its WakeAll.
	news        join.Join
	first, last *call[T, R] // the queue of calls whose results have not been taken
	length      int
	free        *call[T, R]
	reader      readerState
	cutShort    bool // the reader has left the source because the pool is closed
	abandoned   bool // the consumer has stopped waiting for the reader
	// These say how the source ended, if it did not return.
	exited     bool
	panicValue any
	pipeline
}

// Run is one loop over fn's results for items. The caller is the consumer.
func Run[T, R any](ctx context.Context, c *core.Core, o *observe.Observer, items iter.Seq[T], ahead int,
	fn func(context.Context, T) (R, error), yield func(R, error) bool,
) {
	s := &stream[T, R]{core: c, observer: o, fn: fn, ahead: ahead, consumer: join.Current(c.Engine), toReader: atom.NewSignal()}
	s.news.Engine, s.news.Source, s.mu = c.Engine, s, &s.news.Mu
	s.forTask, s.agent = s.consumer.ActsForTask(c.Engine), s.consumer.NewAgent(&s.news)
	s.ctx, s.cancel = context.WithCancel(ctx)
	s.giveUp = join.GiveUpWith(s.ctx)
	s.unwatch = atom.AfterFunc(s.ctx, s.dropUnstarted)
	c.OnClose.Add(&s.onClose, s)
	defer s.consumer.Release()
	// It is a stage from before its first call until after its last.
	downstream := pipelineOf(s.consumer)
	downstream.addStage(&s.asStage, s)
	defer downstream.removeStage(&s.asStage)
	defer s.stop()
	atom.Go(func() { s.agent.Run(func() { s.read(items) }) })
	if err := s.yieldResults(ctx, yield); err != nil {
		var none R
		s.abort()
		downstream.stageFailed()
		yield(none, c.Lifetime.Explain(err))
	}
}

// yieldResults returns the error for a last pair, if the stream is cut short.
func (s *stream[T, R]) yieldResults(ctx context.Context, yield func(R, error) bool) error {
	for {
		c, err := s.next()
		var result R
		if c != nil && (c.Complete() || s.consumer.LockAndWait(&c.Join, s.giveUp)) {
			result, err = c.value, c.err
		}
		// The call's error, or the end of the source, may follow from the end of a context.
		if ended := ctx.Err(); ended != nil {
			return ended
		}
		if ended := s.ctx.Err(); ended != nil {
			return ended
		}
		if c == nil || c.dropped {
			return err
		}
		s.pop()
		if !yield(result, err) {
			return nil
		}
	}
}

// next waits for the oldest call. It returns nil if there will be none, with an error if that is
// because the pool is closed.
func (s *stream[T, R]) next() (c *call[T, R], err error) {
	s.news.Mu.Lock()
	defer s.news.Mu.Unlock()
	s.await(s.consumer, s.giveUp, func() bool {
		switch {
		case s.length > 0:
			c = s.first
		case s.cutShort || s.reader == inSource && s.core.Closed():
			err = engine.ErrClosed
		default:
			return s.reader == finished || atom.Ended(s.giveUp.Done)
		}
		return true
	})
	return c, err
}

// pop frees the oldest call, which is done.
func (s *stream[T, R]) pop() {
	s.news.Mu.Lock()
	defer s.news.Mu.Unlock()
	if s.length == s.ahead {
		s.toReader.Send()
	}
	c := s.first
	c.clear()
	s.first, c.next, s.free = c.next, s.free, c
	s.length--
}

// await blocks the caller until over holds. The lock is held, except while it blocks.
func (s *stream[T, R]) await(caller *join.Caller, g join.GiveUp, over func() bool) {
	if over() {
		return
	}
	caller.Enter(&s.news, g)
	for !over() {
		caller.Block()
	}
	caller.Leave()
}

// Status has a task lend its seat only while the reader is in the user's code, which may need
// the pool. Lending starts another task, which may be a consumer too. If each lent its seat just
// because its reader had yet to run, a whole backlog of them would start at once.
func (s *stream[T, R]) Status() join.Status {
	if s.reader == inStream || s.reader == finished || s.length > 0 && !s.stopped {
		return join.Status{State: join.Imminent}
	}
	return s.agent.Status()
}

// ClaimNext returns nil, since Status never says Unstarted.
func (s *stream[T, R]) ClaimNext() (task.Owner, func() error) { return nil, nil }

// PoolClosing wakes a consumer that waits for the source.
func (s *stream[T, R]) PoolClosing() {
	s.news.Mu.Lock()
	defer s.news.Mu.Unlock()
	s.news.WakeAll()
}
