package stream

import (
	"runtime"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/join"
)

// sourceGrace is how long a loop that has ended waits for its source to yield or return.
const sourceGrace = 20 * time.Millisecond

// abort cancels the calls.
func (s *stream[T, R]) abort() {
	s.unwatch()
	s.cancel()
	s.dropUnstarted()
}

// dropUnstarted drops the calls that have not started, once their context has ended. The
// caller must hold no lock.
func (s *stream[T, R]) dropUnstarted() {
	s.core.Engine.WhileDropping(func() int {
		var claimed []*call[T, R]
		s.mu.Lock()
		for c := s.first; c != nil; c = c.next {
			if owner, _ := c.Record.Claim(); owner != nil {
				claimed = append(claimed, c)
			}
		}
		s.mu.Unlock()
		for _, c := range claimed {
			c.Drop(s.ctx.Err())
		}
		return len(claimed)
	})
}

// stop cancels the calls and waits for them, and for the reader unless that is blocked in
// the source. It then ends as the source did.
func (s *stream[T, R]) stop() {
	s.abort()
	s.core.OnClose.Remove(&s.onClose)
	s.mu.Lock()
	s.stopped = true
	s.toReader.Send()
	graceOver := false
	if s.reader == inSource {
		defer atom.AfterDelay(sourceGrace, func() {
			s.mu.Lock()
			graceOver = true
			s.mu.Unlock()
			s.toConsumer.Send()
		}).Stop()
	}
	for s.reader == inYield || s.reader == inSource && !graceOver {
		s.awaitReader(nil)
	}
	s.abandoned = true
	exited, panicValue := s.exited, s.panicValue
	s.mu.Unlock()
	for c := s.first; c != nil; c = c.next {
		c.Await(join.Until{})
	}
	if panicValue != nil {
		panic(panicValue)
	} else if exited {
		runtime.Goexit()
	}
}
