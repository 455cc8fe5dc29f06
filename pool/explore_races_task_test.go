//go:build leeway_explore

package pool_test

import "testing"

func TestExploreTaskIsRunOrDroppedOnce(t *testing.T) {
	checkScenarios(t, 0.04,
		scenario{name: "worker or helper", workers: 2, capacity: 2, race: "submit(async get)"},
		scenario{name: "two helpers", workers: 2, given: "submit(hold go join) submit(hold join)", race: "open"},
		scenario{name: "worker or failure", capacity: 2, race: "go go join | abort"},
		scenario{name: "helper or failure", capacity: 2, given: "submit(go go hold join)", race: "open | abort"},
		scenario{name: "a task fails", workers: 2, capacity: 2, race: "go(fail) go join"},
		scenario{name: "worker or shutdown", race: "async go get join | expire shutdown"},
		scenario{name: "helper or shutdown", given: "submit(async hold get) expire", race: "open | shutdown"},
		scenario{name: "failure or shutdown", given: "submit(hold) go go expire", race: "abort | shutdown", then: "join"},
	)
}

func TestExploreFailureSkipsTheRestOfTheGroup(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "on a busy pool", given: "submit(hold)", race: "go go join | abort"},
		scenario{name: "by a panic", race: "go(panic) go join"},
		scenario{name: "by Goexit", race: "go(exit) go join"},
		scenario{name: "by Goexit in a helper", race: "submit(go(exit) go join) wait", then: "finished=2"},
		scenario{name: "before the watch acts", given: "pause go", race: "abort resume join", then: "finished=0"},
		scenario{name: "Go blocked at the limit", limit: 1, given: "go(hold)", race: "go | abort"},
		scenario{name: "Go blocked at the limit, and a task fails", workers: 2, limit: 1, given: "go(meet=2 go(fail) hold)", race: "go | meet=2"},
		scenario{name: "its slot is not used again", workers: 2, limit: 1, given: "go(hold fail) spawn(go)", race: "open", effort: sampled},
		scenario{name: "Go blocked for room", capacity: 1, given: "go(hold fail) settle pause submit", race: "go | open"},
		scenario{name: "Go given room", capacity: 1, given: "submit(hold) submit(meet=2)", race: "go | open | abort", then: "meet=2"},
		scenario{name: "Go on its way to room", capacity: 4, stripes: 2, given: "go(meet=2 fail) settle submit(hold)", race: "go join | meet=2"},
		scenario{name: "a paused Wait", given: "pause go go", race: "wait | abort"},
	)
}

func TestExploreKeysRunOneAtATimeInOrder(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "one submitter", workers: 2, race: "key=1 key=1 key=1"},
		scenario{name: "two submitters", workers: 2, race: "key=1 | key=1"},
		scenario{name: "a stuck key", workers: 2, given: "key=1(hold)", race: "key=1 key=3 key=3", then: "finished=2"},
		scenario{name: "as the last one ends", workers: 2, given: "key=1(hold)", race: "open | key=1 key=1", effort: sampled},
		scenario{name: "an idle key's queue is reused", workers: 2, given: "key=1(hold)", race: "open | key=3 key=1 key=3", effort: sampled},
		scenario{name: "a key too long to keep", workers: 2, race: "key=4 key=4 start=4 key=4", effort: sampled},
		scenario{name: "after a panic", workers: 2, race: "key=1(panic) key=1"},
		scenario{name: "after Goexit", workers: 2, race: "key=1(exit) key=1"},
		scenario{name: "on a full pool", capacity: 1, race: "key=1 key=1 key=1 key=1"},
		scenario{name: "while closing", workers: 2, given: "key=1(hold) key=1", race: "open key=1 | close"},
	)
}
