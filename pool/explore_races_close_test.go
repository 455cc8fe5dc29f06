//go:build leeway_explore

package pool_test

import "testing"

func TestExploreCloseRunsWhatItAccepted(t *testing.T) {
	var list []scenario
	for _, call := range []string{"submit", "batch", "urgent", "async get", "go join", "key=1 key=1"} {
		list = append(list, scenario{name: call, race: call + " | close"})
	}
	checkScenarios(t, 0.03, append(list,
		scenario{name: "blocked for room", capacity: 1, given: "submit(hold) submit", race: "submit | close"},
		scenario{name: "given room", capacity: 1, given: "pause submit spawn(go)", race: "resume | close"},
		scenario{name: "blocked at the limit", limit: 1, given: "go(hold)", race: "go | close"},
		scenario{name: "a task blocked at the limit", limit: 1, race: "submit(go(hold) go) | close"},
		scenario{name: "a waiter in a pause", given: "submit(hold async get) settle pause", race: "open | close"},
		scenario{name: "from a task", race: "submit(close) submit | close"},
	)...)
}

func TestExploreShutdownCountsWhatItDrops(t *testing.T) {
	var list []scenario
	for _, call := range []string{"submit submit", "batch", "async get", "go go join", "key=1 key=1"} {
		list = append(list, scenario{name: call, given: "expire", race: call + " | shutdown"})
	}
	checkScenarios(t, 0.03, append(list,
		scenario{name: "the deadline passes meanwhile", given: "pause submit submit", race: "shutdown | expire"},
		scenario{name: "paused", given: "pause submit async expire", race: "shutdown get", then: "finished=0", effort: twoPreemptions},
		scenario{name: "joining a stuck key", given: "key=1(hold) expire", race: "key=1 | shutdown"},
		scenario{name: "behind a stuck key", given: "key=1(hold) key=1 key=1 expire", race: "shutdown | open"},
		scenario{name: "a key's worker is about to park", workers: 2, given: "key=1(hold) key=1 submit(meet=2) settle resize=1 expire", race: "shutdown | open", then: "meet=2"},
		scenario{name: "blocked for room", capacity: 1, given: "submit(hold) submit expire", race: "submit | shutdown | open"},
		scenario{name: "beside one with no deadline", given: "submit(hold) submit expire", race: "shutdown | drain | open"},
		scenario{name: "beside a key's drop", given: "key=1(hold) key=1 expire", race: "shutdown | open drain"},
		scenario{name: "a task under its caller's slot", limit: 1, given: "go(hold go) expire", race: "open | shutdown"},
		scenario{name: "a worker over the limit", workers: 2, given: "submit(hold) expire", race: "async | resize=1 shutdown"},
		scenario{name: "from a task", given: "submit(hold shutdown) submit", race: "open | expire"},
	)...)
}
