// Package stream maps a sequence in parallel, and yields the results in its order.
//
// A reader goroutine runs the source, submits a call for each item and adds it to a queue.
// The consumer waits for each call in turn. The queue never has more than ahead calls, and
// every one of them has ended by the time that the consumer's loop does.
package stream

import (
	"context"
	"iter"
	"runtime"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/core"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/observe"
)

// A stream is one loop over the results.
type stream[T, R any] struct {
	core     *core.Core
	observer *observe.Observer
	fn       func(context.Context, T) (R, error)
	ahead    int
	ctx      context.Context // the calls'
	cancel   context.CancelFunc
	done     <-chan struct{} // ctx's
	forTask  bool            // the consumer is one of the pool's tasks
	onClose  list.Node[core.Watcher]

	unwatch func() bool // stops the watch on ctx

	toReader, toConsumer atom.Signal

	mu          atom.Mutex
	first, last *call[T, R] // the queue of calls whose results have not been taken
	length      int
	free        *call[T, R]
	reader      readerState
	cutShort    bool // the reader has left the source because the pool is closed
	stopped     bool // the consumer wants no more items
	abandoned   bool // and has stopped waiting for the reader
	// These say how the source ended, if it did not return.
	exited     bool
	panicValue any
}

type readerState int

const (
	inSource readerState = iota // it may be blocked for any time
	inYield                     // it will not read another item if the stream has stopped
	finished
)

// Run is one loop over fn's results for items. The caller is the consumer.
func Run[T, R any](ctx context.Context, c *core.Core, o *observe.Observer, items iter.Seq[T], ahead int,
	fn func(context.Context, T) (R, error), yield func(R, error) bool,
) {
	s := &stream[T, R]{core: c, observer: o, fn: fn, ahead: ahead, forTask: c.Engine.Current() != nil, toReader: atom.NewSignal(), toConsumer: atom.NewSignal()}
	s.ctx, s.cancel = context.WithCancel(ctx)
	s.done = s.ctx.Done()
	s.unwatch = atom.AfterFunc(s.ctx, s.dropUnstarted)
	c.OnClose.Add(&s.onClose, s)
	defer s.stop()
	atom.Go(func() { s.read(items) })
	if err := s.yieldResults(ctx, yield); err != nil {
		var none R
		s.abort()
		yield(none, c.Lifetime.Explain(err))
	}
}

// PoolClosing wakes a consumer that waits for the source.
func (s *stream[T, R]) PoolClosing() { s.toConsumer.Send() }

// read is the reader's goroutine.
func (s *stream[T, R]) read(items iter.Seq[T]) {
	exited := true
	defer func() {
		v := recover()
		s.mu.Lock()
		s.reader, s.exited, s.panicValue = finished, exited, v
		abandoned := s.abandoned
		s.mu.Unlock()
		s.toConsumer.Send()
		if v != nil && abandoned {
			s.core.Panics.Handle(v)
		}
	}()
	for item := range items {
		if !s.add(item) {
			break
		}
	}
	exited = false
}

// add starts the call for an item, and waits until another may be read. It reports false
// if none is wanted.
func (s *stream[T, R]) add(item T) bool {
	s.mu.Lock()
	s.reader = inYield
	c, stopped := s.free, s.stopped
	if c != nil {
		s.free, c.next = c.next, nil
	}
	s.mu.Unlock()
	if stopped {
		return false
	}
	if c == nil {
		c = newCall(s)
	}
	accepted := c.submit(item)

	s.mu.Lock()
	s.length++
	if s.length == 1 {
		s.first = c
		s.toConsumer.Send()
	} else {
		s.last.next = c
	}
	s.last = c
	if atom.Ended(s.done) { // the watch may have been through the queue
		s.mu.Unlock()
		s.dropUnstarted()
		return false
	}
	defer s.mu.Unlock()
	for accepted && !s.stopped && s.length == s.ahead {
		s.mu.Unlock()
		s.toReader.Wait(nil)
		s.mu.Lock()
	}
	s.cutShort = s.core.Closed()
	if !accepted || s.stopped || s.cutShort {
		return false
	}
	s.reader = inSource
	return true
}

// yieldResults returns the error for a last pair, if the stream is cut short.
func (s *stream[T, R]) yieldResults(ctx context.Context, yield func(R, error) bool) error {
	for {
		c, err := s.next()
		var result R
		if c != nil {
			if c.Finished.Load() == c.Added || c.Await(join.UntilDone(s.ctx)) {
				result, err = c.Value, c.Err
			}
		}
		// The call's error, or the end of the source, may follow from the end of ctx.
		if ended := ctx.Err(); ended != nil {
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

// next waits for the oldest call. It returns nil if there will be none, with an error if
// that is because the pool is closed.
func (s *stream[T, R]) next() (*call[T, R], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.length == 0 {
		switch {
		case s.cutShort || s.reader == inSource && s.core.Closed():
			return nil, engine.ErrClosed
		case s.reader == finished || atom.Ended(s.done):
			return nil, nil
		}
		s.awaitReader(s.done)
	}
	return s.first, nil
}

// pop frees the oldest call, which is done.
func (s *stream[T, R]) pop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.length == s.ahead {
		s.toReader.Send()
	}
	c := s.first
	c.clear()
	s.first, c.next, s.free = c.next, s.free, c
	s.length--
}

// awaitReader sleeps until the reader has news, or done is closed. A task lends its seat
// meanwhile, since the source may need the pool. The lock is held, except while it sleeps.
func (s *stream[T, R]) awaitReader(done <-chan struct{}) {
	s.mu.Unlock()
	defer s.mu.Lock()
	if w := s.core.Engine.Current(); w != nil && !s.yieldToReader() && w.Suspend() {
		defer w.Resume()
	}
	s.toConsumer.Wait(done)
}

// yieldToReader lets the reader run, and reports whether it has news. Lending a seat starts
// another task, which may be a consumer too. If each lent its seat before its reader had
// run, a whole backlog of them would start at once.
func (s *stream[T, R]) yieldToReader() bool {
	const yields = 8 // enough for a reader that another processor has taken
	for i := 0; i < yields && len(s.toConsumer) == 0; i++ {
		runtime.Gosched()
	}
	return len(s.toConsumer) > 0
}
