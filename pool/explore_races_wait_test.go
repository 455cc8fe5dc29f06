//go:build leeway_explore

package pool_test

import "testing"

func TestExploreWaiterIsWoken(t *testing.T) {
	checkScenarios(t, 0.1,
		scenario{name: "on a future", race: "async get", effort: twoPreemptions},
		scenario{name: "two on a future", given: "async(hold fail)", race: "get | get | open"},
		scenario{name: "by Done", given: "async(hold)", race: "done | get | open"},
		scenario{name: "on a group", workers: 2, race: "go go join"},
		scenario{name: "on a group that grows", given: "go(hold go)", race: "join | open", effort: twoPreemptions},
		scenario{name: "on a group that others add to", given: "go(hold)", race: "join | go | open"},
		scenario{name: "by its context", given: "go(hold)", race: "join? | cancel", then: "open join"},
		scenario{name: "a task that has lent its seat", workers: 2, given: "async(hold)", race: "submit(get) | open"},
		scenario{name: "a task inside Blocking", race: "submit(async blocking(get))"},
		scenario{name: "on the pool", race: "submit(async get submit) wait | submit wait"},
	)
}

func TestExploreWaitingTaskHelpsOrLends(t *testing.T) {
	checkScenarios(t, 0.12,
		scenario{name: "recursion on one worker", race: "async(async(async get) get) get", then: "peak=1", effort: twoPreemptions},
		scenario{name: "a group on one worker", race: "submit(go go(go) join) submit", then: "peak=1"},
		scenario{name: "it holds a lock", race: "submit(lock async get unlock) submit(lock unlock)"},
		scenario{name: "its seat is used meanwhile", workers: 2, given: "async(hold)", race: "submit(get) submit", then: "finished=1"},
		scenario{name: "it gives up", given: "submit(meet=2 async(hold) get?)", race: "meet=2 | cancel", then: "open"},
		scenario{name: "it polls", race: "submit(go(hold) go(hold) go(hold) join? join? join?) | cancel"},
		scenario{name: "a lender is woken to help", workers: 2, given: "go(hold go lock meet=2) submit(join) settle submit(meet=2)", race: "open", then: "meet=2"},
		scenario{name: "in a pause, with a lock", given: "submit(lock hold async get unlock) submit(lock unlock) pause", race: "open | resume", effort: twoPreemptions},
		scenario{name: "nothing starts in a pause", race: "submit(go(pause go) join)", then: "finished=1"},
	)
}

func TestExploreGroupKeepsToItsLimit(t *testing.T) {
	checkScenarios(t, 0.1,
		scenario{name: "one submitter", workers: 2, limit: 1, race: "go go join"},
		scenario{name: "two submitters", limit: 1, given: "go(hold)", race: "go | trygo | open"},
		scenario{name: "beside a Wait", limit: 1, given: "go(hold) spawn(go)", race: "join | open", then: "join finished=2"},
		scenario{name: "a task at the limit", limit: 1, race: "submit(lock go go join unlock) submit(lock unlock)"},
		scenario{name: "a slot comes from elsewhere", workers: 2, limit: 2, given: "go(hold) submit(go(meet=2) go meet=2)", race: "open"},
		scenario{name: "the group's own task", limit: 1, race: "go(go(go)) go join"},
		scenario{name: "on a full pool", limit: 1, capacity: 1, given: "pause submit", race: "go | go | resume"},
		scenario{name: "refused for want of room", limit: 1, capacity: 1, given: "submit(hold) submit", race: "trygo | go", then: "open"},
		scenario{name: "the slot's task needs a helper", limit: 1, capacity: 1, given: "submit(hold go lock unlock) submit(meet=2) spawn(go)", race: "open", then: "meet=2"},
	)
}
