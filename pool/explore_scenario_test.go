//go:build leeway_explore

package pool_test

import (
	"strings"
	"testing"
	"time"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// A scenario is a race of scripts on a pool. [scriptRunner.do] lists their words. Every
// run makes all of the harness's checks, so most scenarios need state none.
type scenario struct {
	name string

	workers, stripes int  // 0 means 1
	capacity, limit  int  // the pool's and the group's; 0 means none
	groupStripes     int  // of each group; 0 means none
	withContext      bool // the pool has the context that expire ends
	mode             pool.ErrorMode

	given string // runs first, under one schedule
	race  string // a script for each thread, with | between them
	then  string // runs under one schedule, once no thread can move

	effort  effort
	inOrder bool // what it expects holds only on a strict FIFO queue
}

// effort is how far a scenario is searched exhaustively.
type effort int

const (
	sampled effort = iota - 2 // not at all
	noPreemption
	onePreemption
	twoPreemptions
)

// A setting is the kind of pool that a scenario runs on.
type setting struct {
	policy pool.Policy
	k      int
	idle   time.Duration // if positive, it may run out at any step
}

var exploredSettings = []setting{
	{pool.FIFO, 0, -1},
	{pool.FIFO, 0, 0},
	{pool.FIFO, 2, time.Hour},
	{pool.LIFO, 5, -1},
}

func (sc scenario) anySetting() setting {
	if sc.inOrder {
		return exploredSettings[explore.Choose(2)]
	}
	return exploredSettings[explore.Choose(len(exploredSettings))]
}

// checkScenarios searches each scenario exhaustively in the first setting, and by
// seed in all of them.
func checkScenarios(t *testing.T, share float64, list ...scenario) {
	t.Helper()
	var cases []explore.Case
	for _, sc := range list {
		run := sc.compile()
		if sc.effort != sampled {
			cases = append(cases, explore.Case{Name: sc.name, Search: explore.Exhaustive(1 + int(sc.effort)), Program: func() { run(exploredSettings[0]) }})
		}
		cases = append(cases, explore.Case{Name: sc.name + ", seeded", Search: explore.Seeded(300), Program: func() { run(sc.anySetting()) }})
	}
	explore.Check(t, share, cases...)
}

func (sc scenario) compile() func(setting) {
	given, then := parseScript(sc.given), parseScript(sc.then)
	var threads []script
	for text := range strings.SplitSeq(sc.race, "|") {
		threads = append(threads, parseScript(text))
	}
	return func(in setting) {
		explore.Describe("%+v in %+v", sc, in)
		h := newHarness(sc, in)
		main := scriptRunner{harness: h, group: h.newGroup(sc.limit)}
		explore.Plainly(func() {
			main.run(given)
			h.settle()
		})
		for _, s := range threads {
			main.spawn(s)
		}
		explore.Settle()
		explore.Plainly(func() {
			h.settle()
			main.run(then)
			h.finish()
		})
	}
}

func (sc scenario) uses(word string) bool {
	return strings.Contains(sc.given, word) || strings.Contains(sc.race, word) || strings.Contains(sc.then, word)
}

// A script is a list of words, such as "submit(async get) wait".
type script []word

type word struct {
	name string
	n    int    // the digit after its =
	body script // what is in its brackets
}

func parseScript(text string) script {
	tokens := strings.Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(text))
	var parse func() script
	parse = func() (s script) {
		for len(tokens) > 0 {
			token := tokens[0]
			switch tokens = tokens[1:]; token {
			case ")":
				return s
			case "(":
				s[len(s)-1].body = parse()
			default:
				name, digit, ok := strings.Cut(token, "=")
				if s = append(s, word{name: name}); ok {
					s[len(s)-1].n = int(digit[0] - '0')
				}
			}
		}
		return s
	}
	return parse()
}
