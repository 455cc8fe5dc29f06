//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"runtime"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/pool"
)

// A harness is a pool under exploration, and what its callers know of it. It
// checks each start, each return and each state of rest against that.
type harness struct {
	pool     *pool.Pool
	scenario scenario
	tasks    []*testTask
	groups   []*testGroup
	calls    []*blockingCall // in progress
	threads  int             // that have not finished their script
	clock    int
	streams  int  // how many have begun
	hasLoops bool // whose items Stats does not count one by one

	workers, mostWorkers int
	peak                 int  // the most tasks that ran at once, those that had waited apart
	strict               bool // one worker has taken every task, from a strict FIFO queue
	mayOverfill          bool // something has happened that may queue tasks beyond the capacity

	pause               int // which pause is surely in force, or 0
	mayBePaused         bool
	switches, switching int // calls that begin or end a pause: all, and those in progress

	closing, closed bool // a call that closes has begun, and has returned
	shutdowns
	localValues
	loans

	ctx          context.Context
	cancel       context.CancelFunc
	open, locked bool
	met          int
}

// A testTask is a task, and what has happened to it.
type testTask struct {
	body                   script
	caller                 scriptRunner // who added it
	group                  *testGroup
	loop                   *testLoop
	stream                 *testStream
	future                 *pool.Future[*testTask]
	key                    int // 0 for none
	async, urgent, batched bool
	byStart, delayed       bool
	ctx                    context.Context // of the call that added it

	answer            answer
	offered, answered int  // when that call was made, and returned
	blockedAt         int  // when it was first seen to block
	pause             int  // that it was offered in
	mayBorrow         bool // one of its group's tasks has waited for that call

	started, finished bool
	ending            string // "fail", "panic", "exit", or empty
	handled           bool   // the handler has seen its panic
	waits             int    // calls in progress in which it may be out of its seat
	hasWaited         bool
	reportedOver      string // by which call, so that it must not start
}

// An answer is what the call that added a task has said.
type answer int

const (
	pending answer = iota
	accepted
	refused
	notQueued // TryGo does not say whether the pool refused it, or the limit
	unknown   // nor do Go, Async and Start, if they had a reason to
	unsure    // a loop or a stream may not even have tried to queue it
)

var (
	exploredMachine = &numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1}}}}
	errPlanned      = errors.New("the task was told to fail")
)

func newHarness(sc scenario, in setting) *harness {
	h := &harness{scenario: sc, workers: max(sc.workers, 1)}
	h.mostWorkers, h.strict = h.workers, h.workers == 1 && in.policy == pool.FIFO && in.k == 0
	levels := 1
	if sc.uses("urgent") {
		levels = 2
	}
	h.ctx, h.cancel = context.WithCancel(context.Background())
	h.deadline, h.expire = context.WithCancel(context.Background())
	lifetime := context.Background()
	if sc.withContext {
		lifetime = h.deadline
	}
	var err error
	h.pool, err = pool.New(pool.WithWorkers(h.workers), pool.WithCapacity(sc.capacity), pool.WithPriorities(levels),
		pool.WithPolicy(in.policy), pool.WithK(in.k), pool.WithIdleTimeout(in.idle),
		pool.WithDepth(2), // so that the clock decides nothing
		pool.WithTopology(exploredMachine), pool.WithPanicHandler(h.onPanic), pool.WithContext(lifetime))
	if err != nil {
		explore.Failf("New: %v", err)
	}
	if sc.stripes > 0 {
		h.pool.SetStripes(sc.capacity, sc.stripes)
	}
	if sc.withContext {
		h.pool.UnwatchInOneStep()
	}
	h.local = pool.NewLocal(h.pool, h.openValue, closeValue)
	return h
}

func (h *harness) tick() int { h.clock++; return h.clock }

func (h *harness) count(is func(*testTask) bool) (n int) {
	for _, t := range h.tasks {
		if is(t) {
			n++
		}
	}
	return n
}

func (t *testTask) running() bool { return t.started && !t.finished }

// inOwnGroup reports whether one of its group's own tasks added t.
func (t *testTask) inOwnGroup() bool {
	return t.group != nil && t.caller.task != nil && t.caller.task.group == t.group
}

func (h *harness) mayBeDropped(t *testTask) bool {
	return t.cancelled() || h.maySkip(t.group) || h.pastDeadline() && !h.droppedNone
}

// execute is the function of every task.
func (h *harness) execute(t *testTask) error {
	h.checkStart(t)
	t.started = true
	h.checkRunning(t)
	func() {
		defer func() {
			if v := recover(); v != nil { // or a group would keep it
				explore.Failf("panic: %v", v)
			}
		}()
		c := t.caller
		c.task, c.source = t, nil
		explore.Yield()
		c.run(t.body)
	}()
	if t.finished = true; t.ending != "" && t.group != nil {
		t.group.taskFailed = true
	} else if t.ending != "" && t.loop != nil {
		t.loop.failed = true
	}
	switch t.ending {
	case "fail":
		return errPlanned
	case "panic":
		panic(t)
	case "exit":
		runtime.Goexit()
	}
	return nil
}

func (h *harness) onPanic(p *pool.PanicError) {
	t, planned := p.Value.(*testTask)
	if !planned {
		explore.Failf("panic: %v", p.Value)
	}
	explore.Yield()
	t.handled = true
}

func (h *harness) checkStart(t *testTask) {
	switch {
	case t.started:
		explore.Failf("a task ran twice")
	case t.answer == refused || t.answer == notQueued:
		explore.Failf("a refused task ran")
	case t.reportedOver != "":
		explore.Failf("a task started after %s returned", t.reportedOver)
	case t.pause != 0 && t.pause == h.pause:
		explore.Failf("a task that was added in a pause started in it")
	case t.loop == nil && h.deadlineInForce(): // a loop looks at the deadline some steps before a range
		explore.Failf("a task started after the deadline")
	}
	for _, other := range h.tasks {
		switch {
		case other == t:
		case (h.strict || t.hasOnlySlot() && other.hasOnlySlot()) && t.group.skips() && other.group == t.group && other.finished && other.ending != "":
			explore.Failf("a task started after its group had failed")
		case t.key != 0 && other.key == t.key:
			checkKeyTurn(t, other)
		case h.strict && !other.started && h.isAhead(other, t):
			explore.Failf("a task started before an older one")
		}
	}
}

func checkKeyTurn(t, other *testTask) {
	switch {
	case other.running():
		explore.Failf("two tasks of one key run at once")
	case other.ending == "panic" && !other.async && !other.handled:
		explore.Failf("a key's next task started before the handler saw the panic")
	case !other.started && !other.cancelled() && other.joinedKeyBefore(t):
		explore.Failf("a task started before an older one of its key")
	case other.started && t.joinedKeyBefore(other):
		explore.Failf("a task started after a newer one of its key")
	}
}

// joinedKeyBefore allows for a delayed task, which joins its key when it is due. All
// delays are equally long.
func (t *testTask) joinedKeyBefore(other *testTask) bool {
	return t.answer == accepted && t.answered < other.offered && (!t.delayed || other.delayed)
}

// isAhead reports whether a was queued, or blocked, before b was offered.
func (h *harness) isAhead(a, b *testTask) bool {
	switch {
	case a.key != 0 || a.delayed || a.urgent != b.urgent || h.mayBeDropped(a):
		return false
	case a.answer == accepted && a.answered < b.offered:
		return true
	case a.blockedAt == 0 || a.blockedAt > b.offered || b.caller.task != nil || h.closing || a.ctx.Err() != nil:
		return false
	}
	return a.group == nil || h.scenario.limit == 0 || a.group == b.group // the same line
}

// mayBeHelped reports whether a waiter may run t.
func (h *harness) mayBeHelped(t *testTask) bool {
	return t.group != nil || t.async || t.loop != nil || t.stream != nil || t.key != 0 && h.count(func(o *testTask) bool { return o.async && o.key == t.key }) > 0
}

// checkRunning holds the pool and t's group to their limits. A task that has
// waited goes on without a seat, and so may the helper of its next wait.
func (h *harness) checkRunning(t *testTask) {
	fresh := func(t *testTask) bool { return t.running() && !t.hasWaited }
	n, allowed := h.count(fresh), h.mostWorkers
	if h.count(func(t *testTask) bool { return fresh(t) && h.mayBeHelped(t) }) > 0 {
		allowed += h.count(func(t *testTask) bool { return t.hasWaited })
	}
	if h.peak = max(h.peak, n); n > allowed {
		explore.Failf("%d tasks run at once, on %d workers", n, h.mostWorkers)
	}
	if t.group != nil {
		h.checkLimit(t.group)
	}
}
