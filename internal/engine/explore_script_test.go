//go:build leeway_explore

package engine

import (
	"context"
	"runtime"
	"slices"

	"github.com/leeway/leeway/internal/explore"
)

// do makes a call for each letter of a script.
//
//	s  submit an item           w  Wait           p  Pause   1 2 3  Resize
//	b  submit a batch of two    W  Wait(ctx)      r  Resume  k      SetK
//	u  submit an urgent item    X  cancel ctx     t  Stop    T      deepen, as the tuner does
//	a  await this script's items  d  Drain          c  Close
//	h  submit an item that runs until o, which first lets all else come to rest
//	y  let all else come to rest, and submit an item whose worker stalls before Begin until Y
//	i  let all else come to rest, and check that no surplus worker is idle
//	z  submit an item, and make it stale if no worker has it yet
//	Z  await an item of any script, and make that stale
//	S  sweep                    L  submit an item while holding userLock
//	l  finish a Submit that found the engine open, however long ago
//
// The letters of [harness.body] and [harness.waiterBody] submit items that do more.
func (h *harness) do(script string) {
	var own []*testItem
	for _, letter := range script {
		switch letter {
		case 'b':
			batch := []*testItem{{}, {}}
			h.trySubmit(func() bool { return h.engine.SubmitAll(batch) }, batch...)
			own = append(own, batch...)
		case 'u':
			it := &testItem{urgent: true}
			h.trySubmit(func() bool { return h.engine.SubmitLevel(0, it) }, it)
			own = append(own, it)
		case 'z':
			h.discard(h.submit(&testItem{}))
		case 'Z':
			waiting := func(it *testItem) bool { return it.accepted != 0 && !it.over() }
			explore.Await(func() bool { return slices.ContainsFunc(h.items, waiting) })
			h.discard(h.items[slices.IndexFunc(h.items, waiting)])
		case 'l':
			it := &testItem{}
			h.trySubmit(func() bool { return h.putAndNotify(it) }, it)
		case 'S':
			h.sweep()
		case 'L':
			h.userLock.Lock()
			own = append(own, h.submit(&testItem{}))
			h.userLock.Unlock()
		case 'a':
			for _, it := range own {
				explore.Await(it.over)
			}
		case 'h':
			h.submit(&testItem{body: func(*Worker, *testItem) { explore.Await(func() bool { return h.open }) }})
		case 'y':
			explore.Settle()
			h.submit(&testItem{stalls: true})
		case 'i':
			explore.Settle()
			h.checkNoSurplus()
		case 'Y':
			h.unstalled = true
		case 'o':
			explore.Settle()
			h.open = true
		case 'w':
			h.wait(context.Background())
		case 'W':
			h.wait(h.ctx)
		case 'X':
			explore.Yield()
			h.cancel()
		case 'd':
			h.drain()
		case 'p':
			h.beginPause()
		case 'r':
			h.endPause(func() { h.engine.SetPaused(false) })
		case 't':
			h.stop()
		case 'c':
			h.close()
		case '1', '2', '3':
			h.resize(int(letter - '0'))
		case 'k':
			h.reshaped(h.engine.SetK(3))
		case 'T':
			h.engine.queue.Deepen()
		default:
			own = append(own, h.submit(&testItem{body: h.body(letter)}))
		}
	}
}

// putAndNotify is Submit after its check that the engine is open.
func (h *harness) putAndNotify(it *testItem) bool {
	ok := h.engine.queue.Put(h.engine.Levels()-1, it)
	if ok {
		h.engine.Notify()
	}
	return ok
}

func (h *harness) drain() {
	called := h.tick()
	h.engine.Drain(func(items []*testItem) {
		explore.Yield()
		for _, it := range items {
			if it.dropped = true; it.started {
				explore.Failf("an item was both run and dropped")
			}
		}
	})
	if len(h.engine.workerList().workers) == 0 { // or a worker might have an item
		h.checkOver(called, "Drain left an item")
	}
}

func (h *harness) discard(it *testItem) {
	h.engine.WhileDropping(func() int {
		if explore.Yield(); it.taken || it.over() {
			return 0
		}
		it.stale, it.dropped = true, true
		return 1
	})
}

// sweep does not wait until one is due, which takes too many items to explore.
func (h *harness) sweep() {
	if h.engine.sweepMu.TryLock() {
		h.engine.sweep()
	}
}

// lend stops counting an item that is about to lend its seat.
func (h *harness) lend(it *testItem) {
	if it = it.queued(); !it.lent {
		it.lent = true
		h.running--
	}
}

// body returns what an item does.
//
//	s  nothing             f  submit a child, and wait for it on another worker
//	n  submit a child      B  the same, in Blocking
//	q  Requeue a child     m  meet as many others as there are workers
//	x  panic               g  Goexit
//	e  sweep               Q  run until another item is queued, as the quiet bit tells
func (h *harness) body(letter rune) func(*Worker, *testItem) {
	fork := func(_ *Worker, it *testItem) { explore.Await(h.submit(&testItem{parent: it}).over) }
	switch letter {
	case 's':
		return nil
	case 'n':
		return func(_ *Worker, it *testItem) { h.submit(&testItem{parent: it}) }
	case 'q':
		return func(_ *Worker, it *testItem) {
			child := &testItem{parent: it}
			h.trySubmit(func() bool { h.engine.Requeue(child); return true }, child)
		}
	case 'x':
		return func(_ *Worker, it *testItem) { panic(it) }
	case 'f':
		return fork
	case 'B':
		return func(w *Worker, it *testItem) {
			h.lend(it)
			h.engine.Blocking(func() { fork(w, it) })
		}
	case 'g':
		return func(*Worker, *testItem) { runtime.Goexit() }
	case 'e':
		return func(*Worker, *testItem) { h.sweep() }
	case 'Q':
		return func(w *Worker, _ *testItem) {
			if h.engine.MarkQuiet(func() bool { return h.engine.Len() == 0 }) {
				explore.Await(func() bool { return !w.Quiet() || slices.ContainsFunc(h.items, (*testItem).over) })
			}
		}
	case 'm':
		return func(*Worker, *testItem) {
			h.met++
			explore.Await(func() bool { return h.met >= h.limit })
		}
	}
	return h.waiterBody(letter)
}
