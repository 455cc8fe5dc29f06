//go:build leeway_explore

package pool_test

import "testing"

func TestExploreWaiterIsWoken(t *testing.T) {
	checkScenarios(t, 0.04,
		scenario{name: "on a future", race: "async get", effort: twoPreemptions},
		scenario{name: "two on a future", given: "async(hold fail)", race: "get | get | open"},
		scenario{name: "by Done", given: "async(hold)", race: "done | get | open"},
		scenario{name: "on a group", workers: 2, race: "go go join"},
		scenario{name: "on a group that grows", given: "go(hold go)", race: "join | open", effort: twoPreemptions},
		scenario{name: "on a group that others add to", given: "go(hold)", race: "join | go | open"},
		scenario{name: "by its context", given: "go(hold)", race: "join? | cancel", then: "open join"},
		scenario{name: "a task that has lent its seat", workers: 2, given: "async(hold)", race: "submit(get) | open"},
		scenario{name: "a task inside Blocking", race: "submit(async(hold) blocking(get)) submit(hold)", then: "peak=1"},
		scenario{name: "on the pool", race: "submit(async get submit) wait | submit wait"},
	)
}

// needLock fills every seat with a task that blocks, if a waiter holds the lock.
const needLock = " submit(lock unlock) submit(lock unlock) submit(lock unlock)"

func TestExploreWaitingTaskHelpsOrLends(t *testing.T) {
	checkScenarios(t, 0.04,
		scenario{name: "recursion on one worker", race: "async(async(async get) get) get", then: "peak=1", effort: twoPreemptions},
		scenario{name: "a group on one worker", race: "submit(go go(go) join) submit", then: "peak=1"},
		scenario{name: "it holds a lock", race: "submit(lock async get unlock) submit(lock unlock)"},
		scenario{name: "its seat is used meanwhile", workers: 2, given: "async(hold)", race: "submit(get) submit", then: "finished=1"},
		scenario{name: "it gets its seat back", workers: 2, given: "async(meet=2) settle submit(get hold) settle submit(hold) submit(hold)", race: "meet=2", then: "running=2"},
		scenario{name: "it is woken to help", workers: 2, given: "go(hold go) settle submit(lock join unlock) settle" + needLock, race: "open"},
		scenario{name: "it is woken to help, but gives up", workers: 2, given: "go(hold go) settle submit(join?) settle submit(lock join unlock) settle" + needLock, race: "cancel open"},
		scenario{name: "Go wakes it to help", workers: 2, given: "go(hold) settle submit(lock join unlock) settle" + needLock, race: "go", then: "finished=1"},
		scenario{name: "Go comes as it lends", workers: 2, given: "go(hold) settle submit(lock meet=2 join unlock) settle" + needLock, race: "meet=2 | go", then: "finished=1", effort: sampled},
		scenario{name: "it gives up", given: "submit(meet=2 async(hold) get?)", race: "meet=2 | cancel", then: "open"},
		scenario{name: "in a pause, with a lock", given: "submit(lock hold async get unlock) submit(lock unlock) settle pause", race: "open | resume", then: "peak=1", effort: twoPreemptions},
		scenario{name: "nothing starts in a pause", race: "submit(go(pause go) join)", then: "finished=1"},
		scenario{name: "its helper looks for a task as a pause begins", given: "go(blocking(meet=2)) submit(go(hold) join)", race: "open | pause go", then: "meet=2"},
		scenario{name: "not for itself", race: "go(join join? go) key=1(start=1 get) join", then: "finished=4", effort: noPreemption},
	)
}

func TestExploreHelpersAreFew(t *testing.T) {
	const twoPolls = " settle cancel settle cancel"
	checkScenarios(t, 0.03,
		scenario{name: "an abandoned one stops", given: "submit(go(meet=2) go(hold) join? hold) settle cancel", race: "meet=2", then: "running=1"},
		scenario{name: "polling a group", given: "submit(go(hold) go(hold) join? renew join? renew join?)" + twoPolls, race: "cancel", then: "peak=1"},
		scenario{name: "polling futures", given: "submit(async(hold) get? renew async(hold) get? renew async(hold) get?)" + twoPolls, race: "cancel", then: "peak=2"},
		scenario{name: "the next follows the last", given: "submit(lock go(hold) go join? renew join? unlock) settle cancel" + needLock, race: "open"},
		scenario{name: "a stuck one stops no endless wait", given: "submit(go(meet=2) go(meet=2) join? join)", race: "cancel"},
		scenario{name: "one in Blocking stops no other", race: "submit(submit(lock join unlock)" + needLock + " go(blocking(meet=2)) go(meet=2) join)"},
	)
}

func TestExploreDeadlineWaitDependsOnlyOnItsOwnHelper(t *testing.T) {
	const poll = "renew async(hold) get? "
	checkScenarios(t, 0.02,
		scenario{name: "it is helped when that ends", given: "submit(lock " + poll + "renew async get? unlock)" + needLock + " settle cancel", race: "open"},
		scenario{name: "that ends as it is abandoned", given: "submit(lock " + poll + "renew async get? unlock)" + needLock, race: "cancel | open", effort: sampled},
		scenario{name: "a wait with no deadline", given: "submit(" + poll + "go join)", race: "cancel", then: "finished=2", effort: noPreemption},
		scenario{name: "another task's helper", workers: 2, given: "submit(meet=2 async get?) submit(" + poll + "hold) settle cancel settle renew", race: "meet=2", then: "finished=2", effort: noPreemption},
		scenario{name: "an earlier task's helper", given: "submit(" + poll + ") settle submit(lock submit(lock unlock) async get? unlock) cancel renew", race: "resize=2", then: "finished=4", effort: noPreemption},
		scenario{name: "the deadline of a keyed task", given: "submit(renew key=1(hold) start?=1 get renew key=2(hold) start?=2 get) settle cancel", race: "cancel", then: "peak=1", effort: sampled},
	)
}

func TestExploreGroupKeepsToItsLimit(t *testing.T) {
	checkScenarios(t, 0.04,
		scenario{name: "one submitter", workers: 2, limit: 1, race: "go go join"},
		scenario{name: "two submitters", limit: 1, given: "go(hold)", race: "go | trygo | open"},
		scenario{name: "beside a Wait", limit: 1, given: "go(hold) spawn(go)", race: "join | open", then: "join finished=2"},
		scenario{name: "a task at the limit", limit: 1, race: "submit(lock go go join unlock) submit(lock unlock)"},
		scenario{name: "a slot comes from elsewhere", workers: 2, limit: 2, given: "go(hold) submit(go(meet=2) go meet=2)", race: "open"},
		scenario{name: "the group's own task", limit: 1, race: "go(go(go)) go join"},
		scenario{name: "on a full pool", limit: 1, capacity: 1, given: "pause submit", race: "go | go | resume"},
		scenario{name: "the slot's task needs a helper", limit: 1, capacity: 1, given: "submit(lock hold go unlock) settle submit(lock unlock) spawn(go)", race: "open"},
		scenario{name: "the slot's task is far back in line", limit: 1, capacity: 1, given: "submit(lock hold go unlock) settle submit(lock unlock) spawn(submit) settle spawn(go)", race: "open"},
		scenario{name: "refused for want of room", limit: 1, capacity: 1, given: "submit(hold) submit", race: "trygo | go", then: "open"},
	)
}
