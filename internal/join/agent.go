package join

import (
	"sync"
	"sync/atomic"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/goid"
	"github.com/leeway/leeway/internal/task"
)

// An Agent is a goroutine outside the pool that works for whoever waits in one join, its
// principal. It has no seat, so it cannot run what it waits for. Instead its principal is
// behind that join meanwhile, and a worker that waits there does so.
type Agent struct {
	Caller
	principal *Join
	forTask   bool   // the principal's waiter is a task, or an agent for one
	status    Status // the principal's lock guards it
}

// agents finds the agent that a goroutine is. Most programs have none.
var agents struct {
	count atomic.Int32
	byID  sync.Map // from goid.ID to *Agent
}

func currentAgent() *Agent {
	if agents.count.Load() > 0 {
		if a, ok := agents.byID.Load(goid.Current()); ok {
			return a.(*Agent)
		}
	}
	return nil
}

// NewAgent returns an agent for c, which will wait for it in principal.
func (c *Caller) NewAgent(principal *Join) *Agent {
	a := &Agent{principal: principal, forTask: c.ActsForTask(principal.Engine)}
	a.Scope.Join, a.agent, a.signal = principal, a, atom.NewSignal()
	return a
}

// ActsForTask reports whether the caller is one of e's tasks, or an agent for one.
func (c *Caller) ActsForTask(e *task.Engine) bool {
	return c.worker != nil || c.agent != nil && c.agent.forTask && c.agent.principal.Engine == e
}

// IsAgentFor reports whether the calling goroutine is an agent for one of e's tasks.
func IsAgentFor(e *task.Engine) bool {
	a := currentAgent()
	return a != nil && a.ActsForTask(e)
}

// AgentScope returns the scope of the calling goroutine if that is an agent, and else the zero one.
func AgentScope() Scope {
	if a := currentAgent(); a != nil {
		return a.Scope
	}
	return Scope{}
}

// Principal returns the join that the caller is an agent for, or nil.
func (c *Caller) Principal() *Join {
	if c.agent == nil {
		return nil
	}
	return c.agent.principal
}

// Run calls f with the calling goroutine known as a.
func (a *Agent) Run(f func()) {
	id := goid.Current()
	agents.count.Add(1)
	agents.byID.Store(id, a)
	defer agents.count.Add(-1)
	defer agents.byID.Delete(id)
	f()
}

// Status is the principal's status while the agent runs code that may block. The principal's
// lock is held.
func (a *Agent) Status() Status { return a.status }

// announce tells the principal's waiters that the agent has begun or ended a wait in the
// join of e. That join's lock is held, and is released meanwhile.
func (a *Agent) announce(e *entry, waiting bool) {
	if !a.ActsForTask(e.join.Engine) {
		return
	}
	e.join.Mu.Unlock()
	defer e.join.Mu.Lock()
	a.principal.Mu.Lock()
	defer a.principal.Mu.Unlock()
	if a.status = (Status{}); waiting {
		a.status = Status{Behind: e.join, HasDeadline: e.hasDeadline}
	}
	a.principal.WakeAll()
}
