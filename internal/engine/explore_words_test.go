//go:build leeway_explore

package engine

import (
	"context"
	"strings"

	"github.com/leeway/leeway/internal/explore"
)

// do makes a call for each letter of a word.
//
//	s  submit an item           w  Wait           p  Pause   1 2 3  Resize
//	b  submit a batch of two    W  Wait(ctx)      r  Resume  k      SetK
//	u  submit an urgent item    X  cancel ctx     t  Stop    T      deepen, as the tuner does
//	a  await this word's items  d  Drain          c  Close
//	h  submit an item that runs until o, which first lets all else come to rest
//
// The letters of [workday.body] submit items that do more.
func (d *workday) do(word string) {
	var own []*chore
	for _, letter := range word {
		switch letter {
		case 'b':
			batch := []*chore{{}, {}}
			d.offer(func() bool { return d.s.SubmitAll(batch) }, batch...)
			own = append(own, batch...)
		case 'u':
			c := &chore{urgent: true}
			d.offer(func() bool { return d.s.SubmitLevel(0, c) }, c)
			own = append(own, c)
		case 'a':
			for _, c := range own {
				explore.Await(c.over)
			}
		case 'h':
			d.submit(&chore{body: func(*Worker, *chore) { explore.Await(func() bool { return d.open }) }})
		case 'o':
			explore.Settle()
			d.open = true
		case 'w':
			d.wait(context.Background())
		case 'W':
			d.wait(d.ctx)
		case 'X':
			explore.Yield()
			d.cancel()
		case 'd':
			d.s.Drain(func(chores []*chore) {
				explore.Yield()
				for _, c := range chores {
					if c.dropped = true; c.started {
						explore.Failf("an item was both run and dropped")
					}
				}
			})
		case 'p':
			d.beginPause()
		case 'r':
			d.endPause(func() { d.s.SetPaused(false) })
		case 't':
			d.stop()
		case 'c':
			d.close()
		case '1', '2', '3':
			d.resize(int(letter - '0'))
		case 'k':
			d.reshaped(d.s.SetK(3))
		case 'T':
			d.s.levels[len(d.s.levels)-1].move(0, topStep)
		default:
			own = append(own, d.submit(&chore{body: d.body(letter)}))
		}
	}
}

// body returns what an item does.
//
//	s  nothing             f  submit a child, and wait for it on another worker
//	n  submit a child      B  the same, in Blocking
//	q  Requeue a child     D  RunHelper, until ctx ends
//	x  panic               m  meet as many others as there are workers
func (d *workday) body(letter rune) func(*Worker, *chore) {
	fork := func(_ *Worker, c *chore) { explore.Await(d.submit(&chore{parent: c}).over) }
	lend := func(c *chore) { c.lent = true; d.running-- }
	switch letter {
	case 's':
		return nil
	case 'n':
		return func(_ *Worker, c *chore) { d.submit(&chore{parent: c}) }
	case 'q':
		return func(_ *Worker, c *chore) {
			child := &chore{parent: c}
			d.offer(func() bool { d.s.Requeue(child); return true }, child)
		}
	case 'x':
		return func(_ *Worker, c *chore) { panic(c) }
	case 'f':
		return fork
	case 'B':
		return func(w *Worker, c *chore) { lend(c); d.s.Blocking(func() { fork(w, c) }) }
	case 'D':
		return func(w *Worker, c *chore) {
			lend(c)
			done := false
			w.RunHelper(jobFunc(func() { explore.Yield(); explore.Yield(); done = true }), d.ctx.Done(), nil)
			if !done && d.ctx.Err() == nil {
				explore.Failf("RunHelper returned before its job was done")
			}
		}
	case 'm':
		return func(*Worker, *chore) {
			d.met++
			explore.Await(func() bool { return d.met >= d.limit })
		}
	}
	panic("no such letter: " + string(letter))
}

type jobFunc func()

func (f jobFunc) Help(*Worker) { f() }

// A plot is a race of words on a scheduler.
type plot struct {
	workers int
	words   []string
}

func on(workers int, words ...string) plot { return plot{workers, words} }

// A setting is the kind of scheduler that a plot runs on.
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

func (p plot) play(in setting) {
	in.Workers, in.IdleTimeout = p.workers, -1
	d := newWorkday(in.Config)
	d.inOrder = in.Workers == 1 && in.Policy == FIFO && in.K == 0 && p.keepsOrder()
	if in.warm {
		explore.Plainly(func() {
			d.do(strings.Repeat("m", p.workers) + "w")
			explore.Settle()
			d.met = 0
		})
	}
	bodies := make([]func(), len(p.words))
	for i, word := range p.words {
		bodies[i] = func() { d.do(word) }
	}
	explore.Race(bodies...)
	d.finish()
}

// keepsOrder reports whether the plot leaves one worker taking every item.
func (p plot) keepsOrder() bool { return !strings.ContainsAny(strings.Join(p.words, ""), "23kdqBD") }

// plots returns a program that plays one of the plots in one of the settings.
func plots(settings []setting, list ...plot) func() {
	return func() { list[explore.Choose(len(list))].play(settings[explore.Choose(len(settings))]) }
}
