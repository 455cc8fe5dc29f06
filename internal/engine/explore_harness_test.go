//go:build leeway_explore

package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/numa"
)

// A harness is an engine under exploration, and what its callers know of it.
// It checks each start, and each return from Wait or Close, against that.
type harness struct {
	engine *Engine[*testItem]
	items  []*testItem
	clock  int

	running int // items that have started, and never lent their seat; a job counts as one with its waiter
	limit   int // the most workers that may be in force
	lastEnd int // when an item last finished
	inOrder bool
	alone   bool      // one thread makes every call
	seated  []*Worker // those that are inside an item, and not waiting for a helper

	pause             int  // which pause is surely in force, or 0
	resuming          int  // calls in progress that can end a pause
	resumes           int  // such calls begun
	stopping, stopped bool // Stop has been called, and has returned
	closed            bool // Close has returned

	ctx       context.Context
	cancel    context.CancelFunc
	open      bool // items that were submitted by h may end
	unstalled bool // items that were submitted by y may begin
	met       int  // items at the barrier

	// userLock stands for a lock of the engine's user, which submitters hold and workers
	// need before Begin. It is nil if the scenario has none.
	userLock *atom.Mutex
}

// A testItem is an item, and what has happened to it.
type testItem struct {
	body   func(*Worker, *testItem)
	parent *testItem
	urgent bool
	stalls bool // its worker is kept from Begin
	job    bool // a helper runs it, and it is never queued
	parts  int  // it and its jobs, while they are unfinished

	offered, accepted int // when its submit was called, and returned nil
	limit             int // the most workers in force since it was offered
	pause             int // that it was offered in

	refused, taken, started, lent, finished, dropped bool
	stale                                            bool // it was dropped while in the queue
}

var twoCPUs = &numa.Topology{Nodes: []numa.Node{{CPUs: []int{0, 1}}}}

func newHarness(cfg Config) *harness {
	h := &harness{limit: cfg.Workers}
	cfg.Topology, cfg.Pinning, cfg.Spares = twoCPUs, PinOff, 8
	cfg.OnPanic = func(v any) {
		if _, planned := v.(*testItem); !planned {
			explore.Failf("panic: %v", v)
		}
	}
	var err error
	if h.engine, err = New(cfg, h.run, func(it *testItem) bool { return it.stale }); err != nil {
		explore.Failf("New: %v", err)
	}
	h.engine.queue.ForgetLoad() // so that the clock decides nothing
	h.ctx, h.cancel = context.WithCancel(context.Background())
	return h
}

func (h *harness) tick() int { h.clock++; return h.clock }

func (h *harness) run(w *Worker, it *testItem) {
	if explore.Yield(); it.stale {
		return
	}
	if it.taken = true; it.stalls {
		explore.Await(func() bool { return h.unstalled })
	}
	if h.userLock != nil {
		h.userLock.Lock()
		h.userLock.Unlock() //nolint:staticcheck // only the wait matters
	}
	w.Begin()
	explore.Enter()
	switch h.running++; {
	case it.started || it.dropped || it.refused:
		explore.Failf("an item ran twice, or after it was dropped or refused")
	case h.closed:
		explore.Failf("an item started after Close returned")
	case h.running > it.limit:
		explore.Failf("%d items run at once, with a limit of %d", h.running, it.limit)
	case it.pause != 0 && it.pause == h.pause:
		explore.Failf("an item that was submitted in a pause started in it")
	case h.inOrder:
		h.checkTurn(it)
	}
	it.parts++
	h.execute(w, it)
}

// execute is the work of an item or a job.
func (h *harness) execute(w *Worker, it *testItem) {
	it.started = true
	h.takeSeat(w)
	defer func() {
		h.leaveSeat(w)
		it.finished, h.lastEnd = true, h.tick()
		queued := it.queued()
		if queued.parts--; queued.parts == 0 && !queued.lent {
			h.running--
		}
	}()
	explore.Yield() // with Enter, two yield points: others may act meanwhile
	if explore.Yield(); it.body != nil {
		it.body(w, it)
	}
}

// queued returns the item itself, or for a job the item that it is done for.
func (it *testItem) queued() *testItem {
	for it.job {
		it = it.parent
	}
	return it
}

// sit checks that w has its seat to itself, if it has one.
func (h *harness) takeSeat(w *Worker) {
	for _, other := range h.seated {
		if w.seat.held && other.seat.held && w.Seat() == other.Seat() {
			explore.Failf("two running workers hold seat %d", w.Seat())
		}
	}
	if w.seat.held && !h.engine.taken.has(w.Seat()) {
		explore.Failf("a worker holds seat %d, which is free", w.Seat())
	}
	h.seated = append(h.seated, w)
}

func (h *harness) leaveSeat(w *Worker) {
	h.seated = slices.DeleteFunc(h.seated, func(other *Worker) bool { return other == w })
}

// checkTurn holds one worker of a strict engine to its order.
func (h *harness) checkTurn(it *testItem) {
	for _, other := range h.items {
		switch {
		case other == it || other.started || other.stale || other.accepted == 0:
		case h.engine.cfg.Policy == LIFO:
			if other.urgent == it.urgent && it.pause != 0 && other.pause == it.pause && other.offered > it.accepted {
				explore.Failf("an item started before a newer one")
			}
		case other.urgent == it.urgent && other.accepted < it.offered:
			explore.Failf("an item started before an older one")
		case other.urgent && !it.urgent && other.accepted < h.lastEnd:
			explore.Failf("an item started before an urgent one")
		}
	}
}

// offer submits items by one call.
func (h *harness) trySubmit(call func() bool, items ...*testItem) {
	explore.Enter()
	stopped := h.stopped
	for _, it := range items {
		it.offered, it.limit, it.pause = h.tick(), h.limit, h.pause
	}
	h.items = append(h.items, items...)
	accepted := call()
	if !accepted && !h.stopping {
		explore.Failf("an open engine refused an item")
	}
	for _, it := range items {
		if it.refused = !accepted; !it.refused {
			it.accepted = h.tick()
		}
		if it.refused && (it.started || it.dropped) {
			explore.Failf("a refused item was queued")
		}
		if !it.refused && stopped && it.parent == nil {
			explore.Failf("an item was accepted after Stop returned")
		}
	}
}

func (h *harness) submit(it *testItem) *testItem {
	h.trySubmit(func() bool { return h.engine.Submit(it) }, it)
	return it
}

func (it *testItem) over() bool { return it.finished || it.dropped || it.refused }

// checkOver fails if an item that was accepted by then, or one that descends
// from it, is not over.
func (h *harness) checkOver(then int, complaint string) {
	for _, it := range h.items {
		root := it
		for root.parent != nil {
			root = root.parent
		}
		if root.accepted != 0 && root.accepted <= then && !it.over() {
			explore.Failf("%s", complaint)
		}
	}
}

func (h *harness) wait(ctx context.Context) {
	explore.Enter()
	called := h.tick()
	if err := h.engine.Wait(ctx); err == nil {
		h.checkOver(called, "Wait returned early")
		if h.engine.cfg.RetireOnWait && h.alone {
			h.checkExited("Wait")
		}
	} else if !errors.Is(err, ctx.Err()) {
		explore.Failf("Wait: %v", err)
	}
}

// endPause makes a call that ends any pause.
func (h *harness) endPause(call func()) {
	explore.Enter()
	h.pause = 0
	h.resumes++
	h.resuming++
	call()
	h.resuming--
}

func (h *harness) beginPause() {
	explore.Enter()
	resumes, alone := h.resumes, h.resuming == 0
	if h.engine.SetPaused(true); alone && resumes == h.resumes && !h.stopping && h.pause == 0 {
		h.pause = h.tick()
	}
}

func (h *harness) stop() {
	h.endPause(func() { h.stopping = true; h.engine.Stop(context.Background()); h.stopped = true })
}

func (h *harness) close() {
	h.endPause(func() {
		h.stopping = true
		h.engine.Stop(context.Background())
		if err := h.engine.Wait(context.Background()); err != nil {
			explore.Failf("Close: %v", err)
		}
	})
	h.stopped, h.closed = true, true
	h.checkExited("Close")
	h.checkOver(h.tick(), "Close returned early")
}

// resize must not race with itself, or the limit would be unknown.
func (h *harness) resize(workers int) {
	explore.Enter()
	h.limit = max(h.limit, workers)
	for _, it := range h.items {
		it.limit = max(it.limit, workers)
	}
	if h.reshaped(h.engine.Resize(workers)) {
		h.limit = workers
	}
}

func (h *harness) reshaped(err error) bool {
	if err != nil && (!errors.Is(err, ErrClosed) || !h.stopping) {
		explore.Failf("reshaping: %v", err)
	}
	return err == nil
}
