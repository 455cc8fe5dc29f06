package stream

import (
	"runtime"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/join"
)

// sourceGrace is how long a loop that has ended waits for its source to yield or return.
const sourceGrace = 20 * time.Millisecond

// abort cancels the calls, and those of the stages.
func (s *stream[T, R]) abort() {
	s.unwatch()
	s.cancel()
	s.stopStages()
	s.toReader.Send()
	s.dropUnstarted()
}

// calls returns those in the queue. The lock is held.
func (s *stream[T, R]) calls() (calls []*call[T, R]) {
	for c := s.first; c != nil; c = c.next {
		calls = append(calls, c)
	}
	return calls
}

// dropUnstarted drops the calls that have not started, once their context has ended. The caller
// must hold no lock.
func (s *stream[T, R]) dropUnstarted() {
	s.core.Engine.WhileDropping(func() int {
		var claimed []*call[T, R]
		s.news.Mu.Lock()
		for c := s.first; c != nil; c = c.next {
			if owner, _ := c.Record.Claim(); owner != nil {
				claimed = append(claimed, c)
			}
		}
		s.news.Mu.Unlock()
		for _, c := range claimed {
			c.Drop(s.ctx.Err())
		}
		return len(claimed)
	})
}

// awaitEnd follows abort. It waits for the calls, for the stages, and for a source that has
// yielded. That source may be leaving a stage which was not aborted.
func (s *stream[T, R]) awaitEnd() {
	caller := join.Current(s.core.Engine)
	defer caller.Release()
	s.news.Mu.Lock()
	s.await(caller, join.GiveUp{}, func() bool { return s.reader != inStream }) // so it adds no more
	calls, stages := s.calls(), s.aborted
	s.news.Mu.Unlock()
	for _, c := range calls {
		caller.LockAndWait(&c.Join, join.GiveUp{})
	}
	for _, stage := range stages {
		stage.awaitEnd()
	}
	s.news.Mu.Lock()
	defer s.news.Mu.Unlock()
	s.await(caller, join.GiveUp{}, func() bool { return s.reader == inSource || s.reader == finished })
}

// stop cancels the calls and waits for them, and for the reader unless that is blocked in the
// source. It then ends as the source did.
func (s *stream[T, R]) stop() {
	s.abort()
	s.core.OnClose.Remove(&s.onClose)
	s.awaitEnd()
	s.news.Mu.Lock()
	graceOver := false
	if s.reader == inSource {
		defer atom.AfterDelay(sourceGrace, func() {
			s.news.Mu.Lock()
			defer s.news.Mu.Unlock()
			graceOver = true
			s.news.WakeAll()
		}).Stop()
		// The grace is a deadline, so a task that polls streams leaves at most one helper behind.
		s.await(s.consumer, join.GiveUp{HasDeadline: true}, func() bool { return s.reader != inSource || graceOver })
	}
	s.await(s.consumer, join.GiveUp{}, func() bool { return s.reader == finished || s.reader == inSource && graceOver })
	s.abandoned = true
	exited, panicValue := s.exited, s.panicValue
	s.news.Mu.Unlock()
	if panicValue != nil {
		panic(panicValue)
	} else if exited {
		runtime.Goexit()
	}
}
