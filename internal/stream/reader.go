package stream

import (
	"iter"

	"github.com/leeway/leeway/internal/atom"
)

// A readerState says what the reader is running.
type readerState int

const (
	inStream  readerState = iota // this package's code, which ends soon once the stream has stopped
	inSource                     // the source, which may block for any time
	returning                    // the source, which has been told to stop
	finished
)

// setReader is called with the lock held.
func (s *stream[T, R]) setReader(state readerState) {
	if s.reader = state; state == inSource && !s.stopped && !s.core.Closed() {
		s.news.WakeSeated()
	} else {
		s.news.WakeAll()
	}
}

// read is the reader's goroutine.
func (s *stream[T, R]) read(items iter.Seq[T]) {
	exited := true
	defer func() {
		v := recover()
		s.news.Mu.Lock()
		s.exited, s.panicValue = exited, v
		s.setReader(finished)
		abandoned := s.abandoned
		s.news.Mu.Unlock()
		if v != nil && abandoned {
			s.core.Panics.Handle(v)
		}
	}()
	s.news.Mu.Lock()
	s.setReader(inSource)
	s.news.Mu.Unlock()
	for item := range items {
		if !s.add(item) {
			break
		}
	}
	exited = false
}

// add starts the call for an item, and waits until another may be read. It reports false if none
// is wanted.
func (s *stream[T, R]) add(item T) (more bool) {
	s.news.Mu.Lock()
	defer s.news.Mu.Unlock()
	s.reader = inStream
	more = !s.stopped && s.submit(item)
	for more && !s.stopped && s.length == s.ahead {
		s.news.Mu.Unlock()
		s.toReader.Wait(nil)
		s.news.Mu.Lock()
	}
	s.cutShort = s.core.Closed()
	if more = more && !s.stopped && !s.cutShort; more {
		s.setReader(inSource)
	} else {
		s.sourceKnows = true
		s.setReader(returning)
	}
	return more
}

// submit adds a call to the queue, and reports whether the pool has accepted it and the stream
// goes on. The lock is held, and is released meanwhile.
func (s *stream[T, R]) submit(item T) (accepted bool) {
	c := s.free
	if c != nil {
		s.free, c.next = c.next, nil
	}
	s.news.Mu.Unlock()
	if c == nil {
		c = newCall(s)
	}
	accepted = c.submit(item)
	s.news.Mu.Lock()
	s.length++
	if s.length == 1 {
		s.first = c
		s.news.PassOn(&c.Join)
	} else {
		s.last.next = c
	}
	s.last = c
	if atom.Ended(s.giveUp.Done) { // the watch may have been through the queue
		s.news.Mu.Unlock()
		s.dropUnstarted()
		s.news.Mu.Lock()
		return false
	}
	return accepted
}
