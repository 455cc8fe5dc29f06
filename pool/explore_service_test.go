//go:build leeway_explore

package pool_test

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A serviceRace is a [scenario] for tenants, retries and overload control. Their tasks may run more
// than once, or end for no reason that a script gives, so they have a harness of their own.
//
// A timer may fire at any step. So under overload control a task may be shed at any step, and is by
// the time that the pool is at rest. Each choice of a task is tried with and without overload.
type serviceRace struct {
	name string

	workers         int // 0 means 1
	capacity, limit int // the pool's and each tenant's; 0 means none
	sheds           bool

	given, race, then string
	effort            effort
}

func checkServiceRaces(t *testing.T, share float64, list ...serviceRace) {
	t.Helper()
	var cases []explore.Case
	for _, sr := range list {
		if sr.effort != sampled {
			cases = append(cases, explore.Case{Name: sr.name, Search: explore.Exhaustive(1 + int(sr.effort)), Program: func() { sr.run(exploredSettings[0], false) }})
		}
		cases = append(cases, explore.Case{Name: sr.name + ", seeded", Search: explore.Seeded(150), Program: func() {
			sr.run(exploredSettings[explore.Choose(len(exploredSettings))], explore.Choose(3) == 1)
		}})
	}
	explore.Check(t, share, cases...)
}

// A serviceRun is one run of a race.
type serviceRun struct {
	serviceRace
	pool     *pool.Pool
	requests []*request
	threads  int
	waits    int // calls of Wait in progress

	ctx, deadline  context.Context
	cancel, expire context.CancelFunc

	open, locked, paused, closing, expired bool
}

// A request is a task, and what has happened to it.
type request struct {
	tenant, key, failures int // 0 for none
	delayed, cancellable  bool
	after                 []*request // those of its key that were accepted before it was offered

	future    *pool.Future[int] // nil until Start returns, and for Do
	attempts  int
	running   bool
	away      bool // in Blocking or a wait
	hasWaited bool
	over      bool // its result has been seen
	err       error
}

func (q *request) completed() bool { return q.attempts > q.failures && !q.running }

func (sr serviceRace) run(in setting, hard bool) {
	explore.Describe("%+v in %+v, hard: %v", sr, in, hard)
	r := &serviceRun{serviceRace: sr}
	r.workers = max(r.workers, 1)
	r.ctx, r.cancel = context.WithCancel(context.Background())
	r.deadline, r.expire = context.WithCancel(context.Background())
	opts := []pool.Option{
		pool.WithWorkers(r.workers), pool.WithCapacity(r.capacity), pool.WithPolicy(in.policy), pool.WithK(in.k),
		pool.WithIdleTimeout(in.idle), pool.WithDepth(2), pool.WithTopology(exploredMachine),
	}
	if r.limit > 0 {
		opts = append(opts, pool.WithTenantLimit(r.limit))
	}
	if r.sheds {
		opts = append(opts, pool.WithOverloadControl(time.Hour))
	}
	if hard && !strings.Contains(r.given+r.race, "unlock") { // which is not for tasks that block on a lock
		opts = append(opts, pool.WithHardLimit())
	}
	var err error
	if r.pool, err = pool.New(opts...); err != nil {
		explore.Failf("New: %v", err)
	}
	main := &serviceCaller{serviceRun: r}
	explore.Plainly(func() {
		main.run(parseScript(r.given))
		r.settle()
	})
	for text := range strings.SplitSeq(r.race, "|") {
		main.spawn(parseScript(text))
	}
	explore.Settle()
	explore.Plainly(func() {
		r.settle()
		main.run(parseScript(r.then))
		r.finish()
	})
}

// A serviceCaller runs a script, on a thread of its own or in a task.
type serviceCaller struct {
	*serviceRun
	self *request // nil outside the pool
	last *request // of the latest start
}

// run acts on each word. Those that it shares with [scriptRunner.do] mean the same.
//
//	start do           Start and Do, whose options are in the letters after a colon:
//	                   a and b are tenants, k is the key, d a delay, c the context that cancel
//	                   ends, and each r one failure that is retried
//	get get? wait pause resume resize=N blocking(…) close shutdown cancel
//	hold open lock unlock spawn(…) settle
//	running=N finished=N blocked=N   check a count
func (c *serviceCaller) run(s script) {
	for _, w := range s {
		switch name, letters, _ := strings.Cut(w.name, ":"); name {
		case "start", "do":
			c.offer(name, letters, w.body)
		case "get":
			q := c.last
			c.away(func() { c.ended(q, errOf(q.future.Wait())) })
		case "get?":
			c.away(func() { _, _ = c.last.future.WaitContext(c.ctx) }) // settle checks the result
		case "wait":
			c.waits++
			c.pool.Wait()
			c.waits--
		case "pause":
			c.paused = true
			c.pool.Pause()
		case "resume":
			c.pool.Resume()
			c.paused = false
		case "resize":
			c.workers = w.n
			if err := c.pool.Resize(w.n); err != nil {
				explore.Failf("Resize: %v", err)
			}
		case "blocking":
			c.away(func() { _ = c.pool.Blocking(func() { c.run(w.body) }) })
		case "close":
			c.close()
		case "shutdown":
			c.shutdown()
		case "cancel":
			explore.Yield()
			c.cancel()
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
		case "spawn":
			c.spawn(w.body)
		case "settle":
			c.settle()
		case "running":
			expectCount(w, c.count(func(q *request) bool { return q.running }))
		case "finished":
			expectCount(w, c.count((*request).completed))
		case "blocked":
			expectCount(w, c.pool.Stats().Blocked)
		default:
			explore.Failf("no such word: %s", w.name)
		}
	}
}

func (c *serviceCaller) spawn(s script) {
	thread := &serviceCaller{serviceRun: c.serviceRun, last: c.last}
	c.threads++
	explore.Go(func() {
		thread.run(s)
		c.threads--
	})
}

func (c *serviceCaller) away(f func()) {
	if q := c.self; q != nil {
		q.away, q.hasWaited = true, true
		defer func() { q.away = false }()
	}
	f()
}

func (c *serviceCaller) offer(call, letters string, body script) {
	explore.Enter()
	q := &request{
		tenant: strings.Count(letters, "a") + 2*strings.Count(letters, "b"), key: strings.Count(letters, "k"),
		failures: strings.Count(letters, "r"), delayed: strings.Contains(letters, "d"), cancellable: strings.Contains(letters, "c"),
	}
	ctx, opts := context.Background(), []pool.TaskOption(nil)
	if q.tenant != 0 {
		opts = append(opts, pool.Tenant(strconv.Itoa(q.tenant)))
	}
	if q.key != 0 {
		opts = append(opts, sameKey)
		q.after = slices.DeleteFunc(slices.Clone(c.requests), func(o *request) bool { return o.key == 0 || o.future == nil || o.delayed })
	}
	if q.failures > 0 {
		opts = append(opts, retryAfter(time.Hour))
	}
	if q.delayed {
		opts = append(opts, pool.Delay(time.Hour))
	}
	if q.cancellable {
		ctx = c.ctx
	}
	c.requests = append(c.requests, q)
	inner := &serviceCaller{c.serviceRun, q, c.last}
	if call == "do" {
		c.away(func() {
			c.ended(q, c.pool.Do(ctx, func(context.Context) error { return inner.attempt(body) }, opts...))
		})
		return
	}
	q.future = pool.Start(ctx, c.pool, func(context.Context) (int, error) { return 0, inner.attempt(body) }, opts...)
	c.last = q
}

func (c *serviceCaller) attempt(body script) error {
	q := c.self
	c.checkStart(q)
	q.attempts++
	q.running = true
	explore.Yield()
	c.run(body)
	if q.running = false; q.attempts <= q.failures {
		return errPlanned
	}
	return nil
}

func (r *serviceRun) close() {
	explore.Enter()
	r.closing, r.paused = true, false
	if err := r.pool.Close(); err != nil {
		explore.Failf("Close: %v", err)
	}
	if r.count(func(q *request) bool { return q.running || !q.completed() && q.attempts > 0 && !r.mayDrop(q) }) > 0 {
		explore.Failf("Close returned before a task had finished")
	}
}

// shutdown has a deadline that has passed.
func (r *serviceRun) shutdown() {
	explore.Enter()
	r.expire()
	r.closing, r.paused = true, false
	if err := r.pool.Shutdown(r.deadline); err != nil && !errors.Is(err, context.Canceled) {
		explore.Failf("Shutdown: %v", err)
	}
	r.expired = true
}
