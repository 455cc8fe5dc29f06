//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"time"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A scriptRunner is a caller, on a thread of its own or in a task. It starts with the
// group and the future of the caller that made it.
type scriptRunner struct {
	*harness
	task   *testTask // nil outside the pool
	group  *testGroup
	future *testTask
	source *testStream // whose source the caller is, or nil
}

func (c *scriptRunner) run(s script) {
	for _, w := range s {
		if c.source == nil || !c.source.sourceStops {
			c.do(w)
		}
	}
}

// do acts on one word. Those that add a task take its script in brackets.
//
//	submit try urgent  Submit, TrySubmit, SubmitPriority
//	batch key=N        SubmitBatch of two; SubmitKeyed, where 3 shares the shard of 1, and 4 is long
//	async get done     Async, and the last future's Wait and Done
//	start later        Start, without and with a Delay; =N gives it a Key
//	go trygo join      the group's Go, TryGo and Wait
//	group abort        go on with a new group; end the group's parent context
//	subgroup           go on with a new group that has no limit
//	outer inner        go on with the first group, or the newest
//	zerolimit          the group's SetLimit(0)
//	for each           For and ForEach, over the items in brackets; item=N is N alike
//	stream first       loop over a Stream to its end, or its first result; =N is its ahead
//	item               in a stream's brackets, which are its source, yield one
//	submit? start? later? get? join? wait? each? stream?   the forms with a context, which cancel ends
//	renew              replace that context, by one with a distant deadline
//
//	wait pause resume resize=N blocking(…) close   the pool's methods
//	shutdown expire    Shutdown, and the end of its context
//	drain              Shutdown with no deadline
//	local closelocal   a Local's Get and Close
//
//	fail panic exit    how the task will end; exit is Goexit
//	hold open          block until open, or until the scenario is over
//	lock unlock        a lock that all callers share
//	meet=N             block until N callers have got here
//	spawn(…)           start a thread
//	settle             in given or then, let all else come to rest, and check it
//	accepted=N running=N finished=N peak=N   check a count
//	values=N           check that the Local has opened no more
func (c *scriptRunner) do(w word) {
	switch w.name {
	case "submit", "submit?", "try", "urgent", "batch", "key":
		c.submit(w)
	case "async":
		c.async(w.body)
	case "start", "start?", "later", "later?":
		c.start(w)
	case "go", "trygo":
		c.goInGroup(w)
	case "get", "get?":
		c.get(c.contextFor(w))
	case "done":
		c.awaitDone()
	case "join", "join?":
		c.join(c.contextFor(w))
	case "wait", "wait?":
		c.wait(c.contextFor(w))
	case "group":
		c.group = c.newGroup(c.scenario.limit)
	case "subgroup":
		c.group = c.newGroup(0)
	case "outer":
		c.group = c.groups[0]
	case "inner":
		c.group = c.groups[len(c.groups)-1]
	case "zerolimit":
		c.group.zeroLimit = true
		c.group.SetLimit(0)
	case "for", "each", "each?":
		c.loop(w)
	case "stream", "stream?", "first":
		c.stream(w)
	case "item":
		c.yieldItem(w)
	case "abort":
		explore.Yield()
		c.group.aborted = true
		c.group.abort()
	case "cancel":
		c.cancelContext()
	case "renew":
		c.ctx, c.cancel = context.WithCancel(withoutTimer{context.Background()})
	case "expire":
		c.passDeadline()
	case "pause":
		c.beginPause()
	case "resume":
		c.endPause(c.pool.Resume)
	case "resize":
		c.resize(w.n)
	case "blocking":
		defer c.leaveSeat()()
		_ = c.pool.Blocking(func() { c.run(w.body) }) // which refuses only nil
	case "close":
		c.close()
	case "shutdown":
		c.shutdown(c.deadline)
	case "drain":
		c.shutdown(context.Background())
	case "local":
		c.getLocal()
	case "closelocal":
		c.closeLocal()
	case "fail", "panic", "exit":
		c.task.ending = w.name
	case "hold":
		explore.Await(func() bool { return c.open })
	case "open":
		explore.Yield()
		c.open = true
	case "lock":
		explore.Await(func() bool { return !c.locked })
		c.locked = true
	case "unlock":
		c.locked = false
	case "meet":
		c.met++
		explore.Await(func() bool { return c.met >= w.n })
	case "spawn":
		c.spawn(w.body)
	case "settle":
		c.settle()
	case "accepted":
		expectCount(w, int(c.pool.Stats().Submitted))
	case "running":
		expectCount(w, c.count((*testTask).running))
	case "finished":
		expectCount(w, c.count(func(t *testTask) bool { return t.finished }))
	case "peak":
		expectCount(w, c.peak)
	case "values":
		expectCount(w, max(len(c.values), w.n))
	default:
		explore.Failf("no such word: %s", w.name)
	}
}

// withoutTimer is a context that has a deadline, and no timer outside the explorer's
// control.
type withoutTimer struct{ context.Context }

func (withoutTimer) Deadline() (time.Time, bool) { return time.Now().Add(time.Hour), true }

func expectCount(w word, got int) {
	if got != w.n {
		explore.Failf("%s = %d, want %d", w.name, got, w.n)
	}
}

func (c *scriptRunner) contextFor(w word) context.Context {
	if w.name[len(w.name)-1] == '?' {
		return c.ctx
	}
	return context.Background()
}

func (c *scriptRunner) spawn(s script) {
	thread := *c
	thread.task, thread.source = nil, nil
	c.threads++
	explore.Go(func() {
		thread.run(s)
		c.threads--
	})
}

// leaveSeat precedes a call in which a task may give its seat to another.
func (c *scriptRunner) leaveSeat() (back func()) {
	t := c.task
	if t == nil {
		return func() {}
	}
	c.strict, c.mayOverfill, t.hasWaited = false, true, true
	t.waits++
	return func() { t.waits-- }
}

// endPause makes a call that ends any pause.
func (h *harness) endPause(call func()) {
	explore.Enter()
	h.pause = 0
	alone, calls := h.switching == 0, h.switches+1
	h.switches++
	h.switching++
	call()
	if h.switching--; alone && calls == h.switches {
		h.mayBePaused = false
	}
}

func (h *harness) beginPause() {
	explore.Enter()
	h.mayBePaused, h.mayOverfill = true, h.mayOverfill || len(h.tasks) > 0 || h.threads > 0
	alone, calls := h.switching == 0, h.switches+1
	h.switches++
	h.switching++
	h.pool.Pause()
	if h.switching--; alone && calls == h.switches && !h.closing && h.pause == 0 {
		h.pause = h.tick()
	}
}

// resize must not race with itself, or the number of workers would be unknown.
func (h *harness) resize(workers int) {
	explore.Enter()
	h.strict, h.mayOverfill, h.mostWorkers = false, true, max(h.mostWorkers, workers)
	if err := h.pool.Resize(workers); err == nil {
		h.workers = workers
	} else if !errors.Is(err, pool.ErrClosed) || !h.closing {
		explore.Failf("Resize: %v", err)
	}
}
