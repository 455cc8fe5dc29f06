//go:build leeway_explore

package engine

import (
	"context"
	"strings"

	"github.com/leeway/leeway/internal/explore"
)

// do makes a call for each letter of a script.
//
//	s  submit an item           w  Wait           p  Pause   1 2 3  Resize
//	b  submit a batch of two    W  Wait(ctx)      r  Resume  k      SetK
//	u  submit an urgent item    X  cancel ctx     t  Stop    T      deepen, as the tuner does
//	a  await this script's items  d  Drain          c  Close
//	h  submit an item that runs until o, which first lets all else come to rest
//
// The letters of [harness.body] submit items that do more.
func (h *harness) do(script string) {
	var own []*testItem
	for _, letter := range script {
		switch letter {
		case 'b':
			batch := []*testItem{{}, {}}
			h.offer(func() bool { return h.engine.SubmitAll(batch) }, batch...)
			own = append(own, batch...)
		case 'u':
			it := &testItem{urgent: true}
			h.offer(func() bool { return h.engine.SubmitLevel(0, it) }, it)
			own = append(own, it)
		case 'a':
			for _, it := range own {
				explore.Await(it.over)
			}
		case 'h':
			h.submit(&testItem{body: func(*Worker, *testItem) { explore.Await(func() bool { return h.open }) }})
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
			h.engine.Drain(func(items []*testItem) {
				explore.Yield()
				for _, it := range items {
					if it.dropped = true; it.started {
						explore.Failf("an item was both run and dropped")
					}
				}
			})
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
			h.engine.levels[len(h.engine.levels)-1].move(0, topStep)
		default:
			own = append(own, h.submit(&testItem{body: h.body(letter)}))
		}
	}
}

// body returns what an item does.
//
//	s  nothing             f  submit a child, and wait for it on another worker
//	n  submit a child      B  the same, in Blocking
//	q  Requeue a child     D  RunHelper, until ctx ends
//	x  panic               m  meet as many others as there are workers
func (h *harness) body(letter rune) func(*Worker, *testItem) {
	fork := func(_ *Worker, it *testItem) { explore.Await(h.submit(&testItem{parent: it}).over) }
	lend := func(it *testItem) { it.lent = true; h.running-- }
	switch letter {
	case 's':
		return nil
	case 'n':
		return func(_ *Worker, it *testItem) { h.submit(&testItem{parent: it}) }
	case 'q':
		return func(_ *Worker, it *testItem) {
			child := &testItem{parent: it}
			h.offer(func() bool { h.engine.Requeue(child); return true }, child)
		}
	case 'x':
		return func(_ *Worker, it *testItem) { panic(it) }
	case 'f':
		return fork
	case 'B':
		return func(w *Worker, it *testItem) { lend(it); h.engine.Blocking(func() { fork(w, it) }) }
	case 'D':
		return func(w *Worker, it *testItem) {
			lend(it)
			done := false
			w.RunHelper(jobFunc(func() { explore.Yield(); explore.Yield(); done = true }), h.ctx.Done(), nil)
			if !done && h.ctx.Err() == nil {
				explore.Failf("RunHelper returned before its job was done")
			}
		}
	case 'm':
		return func(*Worker, *testItem) {
			h.met++
			explore.Await(func() bool { return h.met >= h.limit })
		}
	}
	panic("no such letter: " + string(letter))
}

type jobFunc func()

func (f jobFunc) Help(*Worker) { f() }

// A scenario is a race of scripts on an engine.
type scenario struct {
	workers int
	scripts []string
}

func on(workers int, scripts ...string) scenario { return scenario{workers, scripts} }

// A setting is the kind of engine that a scenario runs on.
type setting struct {
	Config
	warm bool // its workers have started, and are parked
}

var (
	strictCold  = setting{}
	relaxedWarm = setting{Config{Policy: LIFO, K: 5, Depth: 2}, true}
	allSettings = []setting{
		strictCold, relaxedWarm,
		{Config{K: 2, Depth: 1, Levels: 2}, true},
		{Config{Policy: LIFO, K: 5, Levels: 2}, false},
		{Config{K: 2}, true},
	}
)

func (sc scenario) run(in setting) {
	in.Workers, in.IdleTimeout = sc.workers, -1
	h := newHarness(in.Config)
	h.inOrder = in.Workers == 1 && in.Policy == FIFO && in.K == 0 && sc.keepsOrder()
	if in.warm {
		explore.Plainly(func() {
			h.do(strings.Repeat("m", sc.workers) + "w")
			explore.Settle()
			h.met = 0
		})
	}
	bodies := make([]func(), len(sc.scripts))
	for i, script := range sc.scripts {
		bodies[i] = func() { h.do(script) }
	}
	explore.Race(bodies...)
	h.finish()
}

// keepsOrder reports whether the scenario leaves one worker taking every item.
func (sc scenario) keepsOrder() bool {
	return !strings.ContainsAny(strings.Join(sc.scripts, ""), "23kdqBD")
}

// oneOf returns a program that runs one of the scenarios in one of the settings.
func oneOf(settings []setting, list ...scenario) func() {
	return func() { list[explore.Choose(len(list))].run(settings[explore.Choose(len(settings))]) }
}
