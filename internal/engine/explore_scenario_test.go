//go:build leeway_explore

package engine

import (
	"strings"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/explore"
)

// A scenario is a race of scripts on an engine.
type scenario struct {
	workers int
	scripts []string
}

func on(workers int, scripts ...string) scenario { return scenario{workers, scripts} }

func (sc scenario) uses(letters string) bool {
	return strings.ContainsAny(strings.Join(sc.scripts, ""), letters)
}

// A setting is the kind of engine that a scenario runs on.
type setting struct {
	Config
	warm bool // its workers have started, and are parked
	idle idling
}

// idling is when a parked worker retires.
type idling int

const (
	never idling = iota
	atOnce
	onTimer // which may fire at any step
)

// The timeout is too long for the real clock to retire anyone.
var idleTimeouts = [...]time.Duration{never: -1, atOnce: 0, onTimer: time.Hour}

var (
	strictCold  = setting{}
	relaxedWarm = setting{Config: Config{Policy: LIFO, K: 5, Depth: 2}, warm: true}
	allSettings = []setting{
		strictCold, relaxedWarm,
		{Config: Config{K: 2, Depth: 1, Levels: 2}, warm: true},
		{Config: Config{Policy: LIFO, K: 5, Levels: 2}},
		{Config: Config{K: 2}, warm: true},
	}
)

// oneOf returns a program that runs one of the scenarios in one of the settings.
func oneOf(settings []setting, list ...scenario) func() {
	return func() { list[explore.Choose(len(list))].run(settings[explore.Choose(len(settings))]) }
}

func (sc scenario) run(in setting) {
	explore.Describe("%+v in %+v", sc, in)
	in.Workers, in.IdleTimeout = sc.workers, idleTimeouts[in.idle]
	h := newHarness(in.Config)
	h.alone = len(sc.scripts) == 1
	h.inOrder = in.Workers == 1 && in.K == 0 && !sc.uses("23kdqB"+waiterLetters) &&
		(in.Policy == FIFO || !in.warm && strings.HasPrefix(sc.scripts[0], "p") && h.alone)
	if sc.uses("L") {
		h.userLock = new(atom.Mutex)
	}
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
	explore.Settle()
	explore.Plainly(func() {
		h.checkAtRest()
		if !sc.uses("B" + waiterLetters) {
			h.checkNoSurplus()
		}
		h.finish()
	})
}
