//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A seatCase is a scenario whose harness follows who is in a seat, and little else. The general one
// must allow for tasks that go on without.
type seatCase struct {
	name                             string
	workers, spares, capacity, limit int // 0 workers means 1; limit is the group's
	given, race, then                string
	effort                           effort
	inOrder                          bool
}

// A seatRun is a pool under exploration.
type seatRun struct {
	seatCase
	pool  *pool.Pool
	group *pool.Group
	hard  bool

	seated   int // tasks in their own code; without a hard limit, only those that have never waited
	back     int // tasks whose function of Blocking has returned
	plain    int // unfinished tasks of Submit, which no waiter runs
	keys     [3]bool
	mark     int
	finished int
	threads  int

	futures       [3]*pool.Future[int]
	ctx           context.Context
	cancel        func()
	open, expired bool
	met           int
}

// A seatCaller is a thread, a source or a task.
type seatCaller struct {
	*seatRun
	inSeat bool
}

// checkSeats tries each case under a hard limit and, if alsoSoft is set, without one.
func checkSeats(t *testing.T, share float64, alsoSoft bool, list ...seatCase) {
	t.Helper()
	var cases []explore.Case
	for _, c := range list {
		hard := func() bool { return !alsoSoft || explore.Choose(2) == 0 }
		if c.effort != sampled {
			cases = append(cases, explore.Case{Name: c.name, Search: explore.Exhaustive(1 + int(c.effort)), Program: func() { c.run(hard(), exploredSettings[0]) }})
		}
		cases = append(cases, explore.Case{Name: c.name + ", seeded", Search: explore.Seeded(200), Program: func() { c.run(hard(), scenario{inOrder: c.inOrder}.anySetting()) }})
	}
	explore.Check(t, share, cases...)
}

func (c seatCase) run(hard bool, in setting) {
	explore.Describe("%+v in %+v, hard: %v", c, in, hard)
	c.workers = max(c.workers, 1)
	opts := []pool.Option{
		pool.WithWorkers(c.workers), pool.WithSpares(c.spares), pool.WithCapacity(c.capacity), pool.WithPolicy(in.policy),
		pool.WithK(in.k), pool.WithIdleTimeout(in.idle), pool.WithDepth(2), pool.WithTopology(exploredMachine),
	}
	if hard {
		opts = append(opts, pool.WithHardLimit())
	}
	p, err := pool.New(opts...)
	if err != nil {
		explore.Failf("New: %v", err)
	}
	r := &seatRun{seatCase: c, pool: p, hard: hard}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	if r.group, _ = p.Group(context.Background()); c.limit > 0 {
		r.group.SetLimit(c.limit)
	}
	main := &seatCaller{seatRun: r}
	explore.Plainly(func() { main.run(parseScript(c.given + " settle")) })
	for text := range strings.SplitSeq(c.race, "|") {
		r.spawn(parseScript(text))
	}
	explore.Settle()
	explore.Plainly(func() {
		main.run(parseScript("settle " + c.then + " open resume settle"))
		if s := p.Stats(); s.Running > 0 || s.Queued > 0 && !s.Paused { // before Close can end a wait
			explore.Failf("the pool is stuck: %+v", s)
		}
		explore.Await(func() bool { return r.threads == 0 })
		main.run(parseScript("close cancel settle"))
		if s := p.Stats(); s.Submitted != s.Completed+s.Dropped || int(s.Completed) < r.finished {
			explore.Failf("after %d tasks the totals are %+v", r.finished, s)
		}
	})
}

func (c *seatCaller) run(s script) {
	for _, w := range s {
		c.do(w)
	}
}

// do has the words of [scriptRunner.do] that it needs, with these changes:
//
//	async=N get=N     which future is meant; start and later set future 0
//	do do? dolater    Do, with a context that cancel ends, and with a Delay; =N gives it a Key
//	source(…)         loop over a Stream whose source does that, and yields nothing
//	for=N(…)          For, over N items
//	shutdown          Shutdown, past its deadline
//	mark=N            check that no higher mark has been passed
//	never queued=N    fail; check Stats.Queued
func (c *seatCaller) do(w word) {
	p, ctx := c.pool, context.Background()
	if strings.HasSuffix(w.name, "?") {
		ctx = c.ctx
	}
	run := func() { c.task(w.body, w.n) }
	switch strings.TrimSuffix(w.name, "?") {
	case "submit":
		c.allow(p.Submit(func() { c.plainTask(w.body) }))
	case "key":
		c.allow(p.SubmitKeyed(keyNames[w.n], run))
	case "async":
		c.futures[w.n] = pool.Async(p, returns(0, func() { c.task(w.body, 0) }))
	case "start", "later":
		c.futures[0] = start(ctx, p, run, w.taskOptions()...)
	case "do", "dolater":
		c.away(func() { c.callDo(ctx, run, w.taskOptions()) })
	case "get":
		c.away(func() { c.get(ctx, c.futures[w.n]) })
	case "go":
		c.away(func() { c.group.Go(succeeds(run)) })
	case "join":
		c.away(func() { c.allow(c.group.WaitContext(ctx)) })
	case "for":
		c.away(func() { c.allow(loops["For"](ctx, p, w.n, func(int) { c.inOwnCode(w.body) })) })
	case "source":
		source := func(func(int) bool) { (&seatCaller{seatRun: c.seatRun}).run(w.body) }
		c.away(func() { c.allow(lastError(pool.Stream(ctx, p, source, 1, identity))) })
	case "blocking":
		c.away(func() { c.allow(p.Blocking(func() { c.run(w.body); c.back++ })); c.back-- })
	default:
		c.control(w)
	}
}

func (r *seatRun) control(w word) {
	switch p := r.pool; w.name {
	case "pause":
		p.Pause()
	case "resume":
		p.Resume()
	case "resize": // a smaller one must not race
		r.workers = w.n
		r.allow(p.Resize(w.n))
	case "close":
		r.allow(p.Close())
		expectCount(word{name: "tasks in a seat after Close"}, r.seated)
	case "shutdown":
		_ = p.Shutdown(ended())
		r.expired = true
	case "cancel":
		explore.Yield()
		r.cancel()
	case "hold":
		explore.Await(func() bool { return r.open })
	case "open":
		explore.Yield()
		r.open = true
	case "meet":
		r.met++
		explore.Await(func() bool { return r.met >= w.n })
	case "spawn":
		r.spawn(w.body)
	case "settle":
		r.settle()
	case "mark":
		expectCount(w, max(r.mark, w.n))
		r.mark = w.n
	case "never":
		explore.Failf("a task ran that must not")
	case "finished":
		expectCount(w, r.finished)
	case "queued":
		expectCount(w, p.Stats().Queued)
	default:
		explore.Failf("no such word: %s", w.name)
	}
}

func (w word) taskOptions() (opts []pool.TaskOption) {
	if w.n != 0 {
		opts = append(opts, pool.Key(keyNames[w.n]))
	}
	if strings.Contains(w.name, "later") {
		opts = append(opts, pool.Delay(time.Hour))
	}
	return opts
}

func (r *seatRun) spawn(s script) {
	r.threads++
	explore.Go(func() {
		(&seatCaller{seatRun: r}).run(s)
		r.threads--
	})
}

func (r *seatRun) allow(err error) {
	if err != nil && !errors.Is(err, r.ctx.Err()) && (!errors.Is(err, pool.ErrClosed) || !r.pool.Closed()) {
		explore.Failf("unexpected error: %v", err)
	}
}

func (r *seatRun) get(ctx context.Context, f *pool.Future[int]) {
	if ctx.Done() == nil {
		r.allow(errOf(f.Wait())) // which has a path of its own
	} else {
		r.allow(errOf(f.WaitContext(ctx)))
	}
}

func (r *seatRun) callDo(ctx context.Context, f func(), opts []pool.TaskOption) {
	ran, tooLate := false, r.expired
	err := do(ctx, r.pool, func() { ran = true; f() }, opts...)
	if r.allow(err); ran != (err == nil) || ran && tooLate {
		explore.Failf("Do returned %v; it ran: %v", err, ran)
	}
}

func (r *seatRun) plainTask(body script) {
	if r.plain++; r.hard && r.plain > r.workers+r.spares {
		explore.Failf("%d tasks from the queue are unfinished", r.plain)
	}
	r.task(body, 0)
	r.plain--
}

func (r *seatRun) task(body script, key int) {
	if key != 0 && r.keys[key] {
		explore.Failf("two tasks of one key run at once")
	}
	r.keys[key] = true
	r.inOwnCode(body)
	r.keys[key] = false
	r.finished++
}

func (r *seatRun) inOwnCode(body script) {
	c := &seatCaller{seatRun: r}
	c.sit()
	c.run(body)
	c.stand()
}

// sit is the only step that adds to the tasks in their own code, so its check holds at every step.
func (c *seatCaller) sit() {
	if c.seated++; c.seated > c.workers {
		explore.Failf("%d tasks run their own code, on %d workers", c.seated, c.workers)
	}
	c.inSeat = true
	explore.Yield()
}

func (c *seatCaller) stand() {
	if c.inSeat {
		c.seated--
	}
	c.inSeat = false
}

// away makes a call in which a task may be out of its seat.
func (c *seatCaller) away(call func()) {
	wasSeated := c.inSeat
	c.stand()
	if call(); wasSeated && c.hard {
		c.sit()
	}
}

// settle lets the pool come to rest, and checks that no seat is free without a reason.
func (r *seatRun) settle() {
	explore.Settle()
	s := r.pool.Stats()
	inUse, ready := s.Running-s.Lent, s.Queued-s.Delayed-s.Behind
	switch free := inUse < r.workers; {
	case r.hard && inUse != r.seated || inUse < r.seated:
		explore.Failf("%d tasks are in a seat, and Stats shows %+v", r.seated, s)
	case free && r.back > 0:
		explore.Failf("lost wake-up: a task waits for a seat beside a free one")
	case free && ready > 0 && !s.Paused && s.Running < r.workers+r.spares:
		explore.Failf("lost wake-up: a task is queued beside a free seat")
	}
}
