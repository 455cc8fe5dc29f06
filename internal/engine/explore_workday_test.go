//go:build leeway_explore

package engine

import (
	"context"
	"errors"
	"time"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/numa"
)

// A workday is a scheduler under exploration, and what its callers know of it.
// It checks each start, and each return from Wait or Close, against that.
type workday struct {
	s      *Engine[*chore]
	chores []*chore
	clock  int

	running int // chores that have started, and never lent their place
	limit   int // the most workers that may be in force
	lastEnd int // when a chore last finished
	inOrder bool

	pause             int  // which pause is surely in force, or 0
	resuming          int  // calls in progress that can end a pause
	resumes           int  // such calls begun
	stopping, stopped bool // Stop has been called, and has returned
	closed            bool // Close has returned

	ctx    context.Context
	cancel context.CancelFunc
	open   bool // chores that were told to linger may end
	met    int  // chores at the barrier
}

// A chore is an item.
type chore struct {
	body   func(*Worker, *chore)
	parent *chore
	urgent bool

	offered, accepted int // when its submit was called, and returned nil
	limit             int // the most workers in force since it was offered
	pause             int // that it was offered in

	refused, started, lent, finished, dropped bool
}

var twoCPUs = &numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1}}}}

func newWorkday(cfg Config) *workday {
	d := &workday{limit: cfg.Workers}
	cfg.Topology, cfg.Pinning, cfg.Spares = twoCPUs, PinOff, 8
	cfg.OnPanic = func(v any) {
		if _, planned := v.(*chore); !planned {
			explore.Failf("panic: %v", v)
		}
	}
	var err error
	if d.s, err = New(cfg, d.run, nil); err != nil {
		explore.Failf("New: %v", err)
	}
	for _, l := range d.s.levels {
		l.lastBusy.Store(int64(-time.Hour)) // so that the clock decides nothing
	}
	d.ctx, d.cancel = context.WithCancel(context.Background())
	return d
}

func (d *workday) tick() int { d.clock++; return d.clock }

func (d *workday) run(w *Worker, c *chore) {
	w.Begin()
	explore.Enter()
	switch d.running++; {
	case c.started || c.dropped || c.refused:
		explore.Failf("an item ran twice, or after it was dropped or refused")
	case d.closed:
		explore.Failf("an item started after Close returned")
	case d.running > c.limit:
		explore.Failf("%d items run at once, with a limit of %d", d.running, c.limit)
	case c.pause != 0 && c.pause == d.pause:
		explore.Failf("an item that was submitted in a pause started in it")
	case d.inOrder:
		d.checkTurn(c)
	}
	c.started = true
	defer func() {
		if c.finished, d.lastEnd = true, d.tick(); !c.lent {
			d.running--
		}
	}()
	explore.Yield() // with Enter, two yield points: others may act meanwhile
	if explore.Yield(); c.body != nil {
		c.body(w, c)
	}
}

// checkTurn holds one worker of a strict FIFO scheduler to its order.
func (d *workday) checkTurn(c *chore) {
	for _, other := range d.chores {
		switch {
		case other == c || other.started || other.accepted == 0:
		case other.urgent == c.urgent && other.accepted < c.offered:
			explore.Failf("an item started before an older one")
		case other.urgent && !c.urgent && other.accepted < d.lastEnd:
			explore.Failf("an item started before an urgent one")
		}
	}
}

// offer submits chores by one call.
func (d *workday) offer(call func() bool, chores ...*chore) {
	explore.Enter()
	stopped := d.stopped
	for _, c := range chores {
		c.offered, c.limit, c.pause = d.tick(), d.limit, d.pause
	}
	d.chores = append(d.chores, chores...)
	accepted := call()
	if !accepted && !d.stopping {
		explore.Failf("an open engine refused an item")
	}
	for _, c := range chores {
		if c.refused = !accepted; !c.refused {
			c.accepted = d.tick()
		}
		if c.refused && (c.started || c.dropped) {
			explore.Failf("a refused item was queued")
		}
		if !c.refused && stopped && c.parent == nil {
			explore.Failf("an item was accepted after Stop returned")
		}
	}
}

func (d *workday) submit(c *chore) *chore {
	d.offer(func() bool { return d.s.Submit(c) }, c)
	return c
}

func (c *chore) over() bool { return c.finished || c.dropped || c.refused }

// checkOver fails if a chore that was accepted by then, or one that descends
// from it, is not over.
func (d *workday) checkOver(then int, complaint string) {
	for _, c := range d.chores {
		root := c
		for root.parent != nil {
			root = root.parent
		}
		if root.accepted != 0 && root.accepted <= then && !c.over() {
			explore.Failf("%s", complaint)
		}
	}
}

func (d *workday) wait(ctx context.Context) {
	explore.Enter()
	called := d.tick()
	if err := d.s.Wait(ctx); err == nil {
		d.checkOver(called, "Wait returned early")
	} else if !errors.Is(err, ctx.Err()) {
		explore.Failf("Wait: %v", err)
	}
}

// endPause makes a call that ends any pause.
func (d *workday) endPause(call func()) {
	explore.Enter()
	d.pause = 0
	d.resumes++
	d.resuming++
	call()
	d.resuming--
}

func (d *workday) beginPause() {
	explore.Enter()
	resumes, alone := d.resumes, d.resuming == 0
	if d.s.SetPaused(true); alone && resumes == d.resumes && !d.stopping && d.pause == 0 {
		d.pause = d.tick()
	}
}

func (d *workday) stop() {
	d.endPause(func() { d.stopping = true; d.s.Stop(context.Background()); d.stopped = true })
}

func (d *workday) close() {
	d.endPause(func() {
		d.stopping = true
		d.s.Stop(context.Background())
		if err := d.s.Wait(context.Background()); err != nil {
			explore.Failf("Close: %v", err)
		}
	})
	d.stopped, d.closed = true, true
	d.checkOver(d.tick(), "Close returned early")
}

// resize must not race with itself, or the limit would be unknown.
func (d *workday) resize(workers int) {
	explore.Enter()
	d.limit = max(d.limit, workers)
	for _, c := range d.chores {
		c.limit = max(c.limit, workers)
	}
	if d.reshaped(d.s.Resize(workers)) {
		d.limit = workers
	}
}

func (d *workday) reshaped(err error) bool {
	if err != nil && (!errors.Is(err, ErrClosed) || !d.stopping) {
		explore.Failf("reshaping: %v", err)
	}
	return err == nil
}

// finish checks that all work gets done with no further call, and that the
// totals agree. The explorer then checks that Close has left no worker behind.
func (d *workday) finish() {
	explore.Settle()
	explore.Plainly(func() {
		d.checkOver(d.tick(), "lost wake-up: an item waits, and no worker will come")
		want := Stats{}
		for _, c := range d.chores {
			if !c.refused {
				want.Submitted++
			}
			if c.finished {
				want.Completed++
			}
		}
		st := d.s.Stats()
		if got := (Stats{Submitted: st.Submitted, Completed: st.Completed, Queued: st.Queued, Running: st.Running}); got != want {
			explore.Failf("at rest the totals are %+v, want %+v", got, want)
		}
		d.close()
		d.cancel()
		explore.Settle()
	})
}
