package stream

import (
	"slices"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/list"
)

// A stage is a stream, of any types, that another's source loops over. Any goroutine may call
// its methods.
type stage interface {
	abort()
	awaitEnd()
}

// A pipeline is the part of a stream that knows its stages.
//
// A source that waits for a stage's next result cannot learn from yield that its own stream has
// stopped. So stopping aborts the stages, and the source gets their last pair. A stream that is no
// stage has a nil pipeline downstream, whose addStage, removeStage and stageFailed do nothing.
type pipeline struct {
	mu      *atom.Mutex // the stream's lock
	stopped bool        // the consumer wants no more items
	// sourceKnows is set once the source has been told to stop, by yield or by a stage. A stream
	// that it loops over after that is part of its cleaning up, and is left alone.
	sourceKnows bool
	stages      list.List[stage]
	aborted     []stage
	asStage     list.Node[stage] // in the pipeline that this stream is a stage of
}

func (p *pipeline) asPipeline() *pipeline { return p }

// pipelineOf returns the pipeline whose source the caller is running, or nil.
func pipelineOf(caller *join.Caller) *pipeline {
	if principal := caller.Principal(); principal != nil {
		if s, ok := principal.Source.(interface{ asPipeline() *pipeline }); ok {
			return s.asPipeline()
		}
	}
	return nil
}

func (p *pipeline) addStage(n *list.Node[stage], s stage) {
	if p != nil {
		p.mu.Lock()
		p.stages.PushBack(n, s)
		p.abortStagesAndUnlock()
	}
}

func (p *pipeline) removeStage(n *list.Node[stage]) {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.stages.Remove(n)
	}
}

// stageFailed comes before a stage yields the error that ends it. An abort does not tell the source
// by itself, since the source may have left that stage's loop already.
func (p *pipeline) stageFailed() {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.sourceKnows = p.sourceKnows || p.stopped
	}
}

func (p *pipeline) stopStages() {
	p.mu.Lock()
	p.stopped = true
	p.abortStagesAndUnlock()
}

// abortStagesAndUnlock does nothing more than unlock, unless the stream has stopped and its source
// has yet to learn that.
func (p *pipeline) abortStagesAndUnlock() {
	var stages []stage
	if p.stopped && !p.sourceKnows {
		stages = slices.Collect(p.stages.All())
		p.aborted = stages
	}
	p.mu.Unlock()
	for _, s := range stages {
		s.abort()
	}
}
