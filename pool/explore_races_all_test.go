//go:build leeway_explore

package pool_test

import (
	"strings"
	"testing"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// anyScenario has submitters, and one thread that steers. No mix of these phrases
// may deadlock.
func anyScenario() {
	oneOf := func(phrases ...string) string { return phrases[explore.Choose(len(phrases))] }
	some := func(phrases ...string) (text string) {
		for range 1 + explore.Choose(3) {
			text += oneOf(phrases...) + " "
		}
		return text
	}
	sc := scenario{workers: 1 + explore.Choose(2), limit: explore.Choose(3), capacity: explore.Choose(4)}
	sc.mode = []pool.ErrorMode{pool.SkipRest, pool.SkipRest, pool.RunCanceled, pool.RunAll}[explore.Choose(4)]
	sc.withContext = explore.Choose(4) == 0
	if sc.capacity > 1 {
		sc.stripes = 1 + explore.Choose(2)
	}
	threads := []string{
		some("", "pause resume", "pause submit? resume", "pause", "resize=1", "resize=2", "cancel", "abort", "open", "expire") +
			oneOf("", "", "", "close", "shutdown", "expire shutdown", "submit(shutdown)"),
	}
	for range 1 + explore.Choose(2) {
		threads = append(threads, some(
			"submit", "submit(hold)", "submit?", "try", "batch", "urgent", "submit(submit)", "submit(exit)", "key=1", "key=1 key=1", "key=2(key=1)", "key=3 key=4",
			"async get", "async(hold) get?", "async done", "async submit(get)", "async(async get) get", "submit(async(hold) get?)",
			"start? get", "start?=1", "start=1 submit(get)", "later? done", "later=1", "submit(key=1 later?=1 get)", "submit(local)",
			"go", "go go", "go(hold)", "trygo", "go(go)", "go(fail)", "go(exit)", "go(blocking(go))", "join", "join?",
			"go(async(go) get)", "go(async(go(hold)) get?)", "go(for(item=2(go)))", "each?(item=3)", "submit(for(item(hold) item(fail)))",
			"stream?=2(item item)", "submit(first(stream(async get item item)))",
			"submit(go go join)", "submit(join? join?)", "submit(group go go(async get) join)", "submit(blocking(hold))", "wait", "wait?"))
	}
	sc.race = strings.Join(threads, "|")
	sc.compile()(sc.anySetting())
}

func TestExploreEverythingAtOnce(t *testing.T) {
	explore.Check(t, 0.07, explore.Case{Name: "seeded", Search: explore.Seeded(10000), Program: anyScenario})
}
