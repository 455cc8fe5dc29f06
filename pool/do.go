package pool

import (
	"cmp"
	"context"

	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/join"
	"github.com/leeway/leeway/internal/observe"
)

// Do runs fn on the calling goroutine once it has a seat, and returns its error. It waits in the
// same queue as a task of [Start] would, with the same options. If fn never runs, Do returns the
// refusal or ctx's error. With a free seat and nothing queued it runs fn at once.
//
// Inside fn the caller is one of the pool's tasks, though it is never pinned. A panic or
// [runtime.Goexit] unwinds the caller as in any call, and gives back the seat and the key's turn.
//
// A task of the same pool runs fn in its own seat, with the [Local] values that it holds. It gets
// [ErrOwnTask] for a key whose turn it has.
func (p *Pool) Do(ctx context.Context, fn func(context.Context) error, opts ...TaskOption) error {
	if fn == nil || p == nil {
		return p.refuse(ErrNilTask)
	}
	o, err := p.taskOptions(ctx, "Do", opts)
	outer := p.core.Engine.Current()
	if err == nil && outer != nil && o.keyed && p.hasTurn(outer, o.key) {
		err = ErrOwnTask
	}
	if err != nil {
		return p.refuse(err)
	}
	timer := p.observer.Choose(o.delay)
	s, ok := p.trySeat(ctx, outer, o)
	if !ok {
		d := newDoTask(ctx, p, outer)
		d.submit(p, o)
		if s, err = d.awaitSeat(); err != nil {
			return err
		}
	}
	if o.retry != nil {
		return s.runWithRetries(ctx, &retries{pool: p, options: o, timer: timer}, outer, fn)
	}
	defer s.leave()
	return s.run(ctx, p, timer, func() error { return fn(ctx) })
}

func (p *Pool) hasTurn(w *engine.Worker, key string) bool {
	return join.Of(w).Scope.Any(func(s *join.Scope) bool { return p.keyTable().IsTurn(s.Holds, key) })
}

// A seat is where a call of Do runs its function.
type seat struct {
	worker *engine.Worker
	guest  bool      // or else the worker is the caller's own
	held   *heldTask // the way that it came, or nil
	turns
}

// trySeat is for a call that need not be queued. outer is the calling worker, or nil.
func (p *Pool) trySeat(ctx context.Context, outer *engine.Worker, o taskOptions) (s seat, ok bool) {
	c := &p.core
	if o.delay > 0 || c.Closed() || ctx.Err() != nil {
		return s, false
	}
	if outer != nil {
		if ok = !c.Engine.Paused() && (c.Capacity == nil || !o.noWait); ok {
			s.worker = outer
		}
	} else if c.Capacity.HasRoomIfNoneReady() {
		s.worker, s.guest = c.Engine.TryGuest(), true
		ok = s.worker != nil
	}
	if !ok {
		return s, false
	}
	if o.keyed {
		s.position = p.keyTable().NewPosition(o.key, nil)
		ok = s.position.TryTurn()
	}
	if ok && o.tenanted {
		s.tenant = p.tenantTable().NewEntry(o.tenant, nil, o.level, 0)
		ok = s.tenant.TryTurn()
	}
	if ok = ok && (!s.guest || s.worker.Begin()); ok {
		s.worker.CountUnqueued()
	} else {
		s.leave()
	}
	return s, ok
}

// A doTask is a call of Do that is queued. Its result only says whether it has got a seat.
type doTask struct {
	startTask
	seated result
	seat   seat
}

func newDoTask(ctx context.Context, p *Pool, outer *engine.Worker) *doTask {
	d := &doTask{seat: seat{worker: outer, guest: outer == nil}}
	d.init(ctx, p, &d.seated, d)
	return d
}

// awaitSeat waits as for a future, so a task has the earlier tasks of the key run meanwhile.
func (d *doTask) awaitSeat() (seat, error) {
	r := &d.seated
	if !r.promise.TryWait(r.core.Engine, r.record) {
		_ = r.wait(context.Background()) // it cannot be given up, and hasTurn has ruled out ErrOwnTask
	}
	d.seat.held, d.seat.turns = d.held, d.turns()
	return d.seat, r.err
}

// Run begins the task on its caller's behalf, and leaves it to the caller.
func (d *doTask) Run(w *engine.Worker, _ func() error) {
	if !d.wanted() {
		return
	}
	var begun bool
	if c := d.seated.core; d.seat.guest {
		d.seat.worker, begun = c.BeginGuest(w)
	} else {
		begun = c.BeginElsewhere(w)
	}
	if begun {
		d.seated.End(nil)
	} else {
		d.fail(ErrClosed)
	}
}

func (s seat) run(ctx context.Context, p *Pool, timer *observe.Timer, fn func() error) (err error) {
	caller := join.Of(s.worker)
	outer := caller.Scope
	defer func() { caller.Scope = outer }()
	if s.guest {
		caller.Scope = join.AgentScope() // whoever waits for the caller waits for fn
	}
	if turn := s.position.Turn(); turn != nil {
		caller.Scope = caller.Scope.Inside(turn)
	}
	item := func() {
		defer p.panics.countAndRepanic()
		timer.Begin(s.worker)
		s.turns.run(caller, func() { err = fn() })
	}
	if s.guest {
		s.worker.Host(item)
	} else if dropped := s.runInside(ctx, p, item); dropped != nil {
		return s.held.withLastErr(p.core.Lifetime.Explain(dropped))
	}
	return err
}

// runInside runs item in the caller's own seat, or returns why it was dropped. A seat that is lent
// must come back first, and that is part of the task's wait.
func (s seat) runInside(ctx context.Context, p *Pool, item func()) error {
	wait := ctx
	if p.shedder != nil && s.worker.Suspended() {
		left := p.shedder.MaxWait
		if s.held != nil {
			left = clock.Until(s.held.order.deadline.Due)
		}
		var cancel func()
		wait, cancel = context.WithTimeout(ctx, left)
		defer cancel()
	}
	if s.worker.RunInside(item, wait.Done()) {
		return nil
	}
	p.core.CountDropped(1)
	if wait.Err() != nil && ctx.Err() == nil {
		p.shedder.Shed.Add(1)
		return ErrOverloaded
	}
	return cmp.Or(ctx.Err(), ErrClosed)
}

// runWithRetries runs the first attempt in s, and queues each of the others before it leaves the
// seat of the last.
func (s seat) runWithRetries(ctx context.Context, r *retries, outer *engine.Worker, fn func(context.Context) error) error {
	for {
		var next *doTask
		err := func() error {
			defer func() { s.leave() }() // with the turns that it has by then
			err := s.run(ctx, r.pool, r.timer, func() error { return r.try(func() error { return fn(ctx) }) })
			if r.lastErr != nil {
				if s.guest {
					s.worker.Taking() // so that a shutdown waits until the task has been queued or dropped
				}
				next = newDoTask(ctx, r.pool, outer)
				r.queue(&next.startTask, next.seated.record, s.turns)
				s.turns = turns{}
			}
			return err
		}()
		if next == nil {
			return err
		}
		if s, err = next.awaitSeat(); err != nil {
			return err
		}
	}
}

func (s seat) leave() {
	if s.pass(); s.guest {
		s.worker.Leave()
	}
}
