//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A testStream is one loop over a Stream, whose source runs a script.
type testStream struct {
	ctx        context.Context
	ahead      int
	downstream *testStream // whose source is this one's consumer, or nil
	reader     testTask    // stands for the source, in what others wait for
	yield      func(*testTask) bool

	calls       []*testTask
	taken       int  // results
	passingOn   bool // the consumer is yielding one downstream
	left        bool // the consumer has left the loop, or has had the last pair
	unwanted    bool // yield has reported false
	sourceStops bool // for that, or since a stage has been cut short
	sourceEnded bool
}

// cancelled reports whether s, which may be nil, has a reason to start no more calls.
func (s *testStream) cancelled() bool {
	return s != nil && (s.left || s.ctx.Err() != nil || s.downstream.cancelled())
}

// includes reports whether t is a call of s, or of one of its stages.
func (s *testStream) includes(t *testTask) bool {
	stage := t.stream
	for stage != nil && stage != s {
		stage = stage.downstream
	}
	return stage != nil
}

// stream is the consumer. In a source it is a stage, and yields an item for each result.
func (c *scriptRunner) stream(w word) {
	explore.Enter()
	s := &testStream{ctx: c.contextFor(w), ahead: max(w.n, 1), downstream: c.source}
	c.strict = false
	c.streams++
	defer c.waitFor(func(t *testTask) bool { return t.stream == s || t == &s.reader })()
	defer c.beginCall("a stream's consumer", func() bool { return c.consumerMayBlock(s) })()

	source := *c
	source.task, source.source = nil, s
	items := func(yield func(*testTask) bool) {
		s.yield = yield
		source.run(w.body)
		s.sourceEnded = true
	}
	call := func(_ context.Context, t *testTask) (*testTask, error) { return t, c.execute(t) }
	for t, err := range pool.Stream(s.ctx, c.pool, items, s.ahead, call) {
		if !c.takeResult(s, t, err) {
			continue
		}
		if c.source != nil {
			s.passingOn = true
			c.yieldItem(word{name: "item"})
			s.passingOn = false
		}
		if w.name == "first" || c.source != nil && c.source.sourceStops {
			s.left, c.gaveUp = true, true
			break
		}
	}
	if !s.left && (!s.sourceEnded || s.unwanted || s.taken < len(s.calls)) {
		explore.Failf("a stream ended early, with no error")
	}
	for _, t := range c.tasks {
		if s.includes(t) {
			c.checkOver(t, "its stream")
		}
	}
}

// takeResult checks a pair, and reports false if it is the last one of a stream that is cut short.
func (c *scriptRunner) takeResult(s *testStream, got *testTask, err error) bool {
	if s.left {
		explore.Failf("a stream went on after its last pair")
	}
	if s.taken < len(s.calls) {
		if t := s.calls[s.taken]; t.finished && t.endedWith(err) && (err != nil || got == t) {
			s.taken++
			return true
		}
	}
	// Closing cuts a pipeline's last stream short, which cancels its stages before it says so.
	cancelled := s.cancelled() || s.downstream != nil && c.closing
	if !c.isClosedError(err) && (!errors.Is(err, context.Canceled) || !cancelled) {
		explore.Failf("a stream's result is out of order, or has the wrong error: %v", err)
	}
	if s.taken < len(s.calls) && s.calls[s.taken].started && !cancelled && !c.pastDeadline() {
		explore.Failf("a stream left out the result of a call that ran")
	}
	if s.left, c.gaveUp = true, true; c.source != nil {
		c.source.sourceStops = true
	}
	return false
}

// yieldItem is for a source. The item's script is that of its call.
func (c *scriptRunner) yieldItem(w word) {
	s := c.source
	t := &testTask{stream: s, answer: unsure}
	if s.calls = append(s.calls, t); len(s.calls) > s.taken+s.ahead {
		explore.Failf("a stream has read %d items and yielded %d, with ahead = %d", len(s.calls), s.taken, s.ahead)
	}
	c.add(w, t)
	if s.yield(t) {
		t.answer, t.answered = accepted, c.tick()
	} else {
		s.unwanted, s.sourceStops = true, true
	}
}

// consumerMayBlock holds at rest, when the time that a source is given to end has passed.
func (h *harness) consumerMayBlock(s *testStream) bool {
	switch {
	case s.passingOn:
		return true
	case s.cancelled():
		return h.anyUnfinished(s.includes)
	case s.taken < len(s.calls):
		return h.mayBeUnfinished(s.calls[s.taken])
	}
	return !s.sourceEnded && !h.closing
}
