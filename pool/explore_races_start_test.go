//go:build leeway_explore

package pool_test

import "testing"

func TestExploreCancelledTaskLeavesAtOnce(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "worker or watch", capacity: 1, race: "start? get | cancel"},
		scenario{name: "before the watch acts", given: "pause start?", race: "cancel resume get", then: "finished=0"},
		scenario{name: "helper or watch", capacity: 1, given: "submit(start? hold get)", race: "open | cancel"},
		scenario{name: "its room goes to the next", capacity: 1, given: "pause start?", race: "submit | cancel", then: "accepted=2"},
		scenario{name: "as it is given room", capacity: 1, given: "submit(meet=2) start(hold) spawn(start? get)", race: "meet=2 | cancel"},
		scenario{name: "joining a watch that fires", given: "pause start?", race: "start? get | cancel"},
		scenario{name: "joining a watch that empties", given: "submit(meet=2) start?(hold)", race: "meet=2 | start? get", then: "cancel settle"},
		scenario{name: "the watch ends with its last task", race: "start? get"},
		scenario{name: "the watch is pruned", workers: 2, given: "pause start? start? start? start?", race: "resume", effort: sampled},
		scenario{name: "the watch is put off", race: "submit(hold) start? start? get | cancel", effort: sampled},
		scenario{name: "two watches are put off", race: "submit(hold) start? | start?", then: "cancel settle", effort: sampled},
		scenario{name: "a paused Wait", given: "pause start?=1 start?=1 start?", race: "wait | cancel"},
		scenario{name: "watch or shutdown", given: "submit(hold) start? expire", race: "cancel | shutdown", then: "get"},
	)
}

func TestExploreFuturesShareTheirKeysOrder(t *testing.T) {
	checkScenarios(t, 0.02,
		scenario{name: "one submitter", workers: 2, race: "key=1 start=1 key=1 start=1"},
		scenario{name: "after a panic and Goexit", race: "start=1(panic) start=1(exit) key=1 get"},
		scenario{name: "cancelled with the turn", capacity: 2, given: "pause start?=1 key=1", race: "cancel | resume"},
		scenario{name: "cancelled as its turn comes", capacity: 2, given: "key=1(hold) start?=1 key=1", race: "open | cancel"},
		scenario{name: "cancelled behind a running task", workers: 2, given: "key=1(hold) key=1 start?=1", race: "cancel"},
		scenario{name: "free workers count again", workers: 2, capacity: 1, given: "key=1(hold) start?=1 settle cancel", race: "try(hold) try(hold)", then: "accepted=4"},
		scenario{name: "no free worker serves it", workers: 2, capacity: 1, given: "key=1(hold) start?=1", race: "start=1 start=1 | cancel", then: "accepted=3"},
		scenario{name: "while closing", race: "start=1 start=1 get | close"},
		scenario{name: "joining a stuck key in a shutdown", given: "key=1(hold) start=1 expire", race: "start=1 get | shutdown"},
		scenario{name: "its turn comes in a shutdown", given: "key=1(hold) start=1 key=1 expire", race: "open | shutdown", then: "get"},
	)
}

func TestExploreWaiterRunsItsKeysTasksInTurn(t *testing.T) {
	// The key's first task ends at open, and two waiters have lent their seats.
	const twoWaiters = "key=1(blocking(hold)) submit(start=1 get?) submit(lock start=1 get unlock) settle" + needLock
	checkScenarios(t, 0.03,
		scenario{name: "on one worker", race: "submit(key=1 start=1 key=1(panic) start=1 get) key=1", then: "peak=1"},
		scenario{name: "worker or helper", workers: 2, race: "submit(key=1 key=1 start=1 get)"},
		scenario{name: "it is woken to help", given: "key=1(blocking(hold)) submit(lock meet=2 key=1 start=1 get unlock)" + needLock, race: "meet=2 | open"},
		scenario{name: "it comes as the turn passes", given: "key=1(blocking(hold)) key=1 submit(lock meet=2 start=1 get unlock)" + needLock, race: "meet=2 | open"},
		scenario{name: "it is woken to help, but gives up", given: twoWaiters, race: "cancel open"},
		scenario{name: "cancelled while it helps", given: "submit(meet=2 key=1(hold) start?=1 get)", race: "meet=2 | cancel"},
		scenario{name: "the turn is cancelled", given: "submit(lock start?=1 start=1 hold get unlock)" + needLock, race: "open | cancel"},
		scenario{name: "helper or shutdown", given: "submit(key=1 start=1 hold get) expire", race: "open | shutdown"},
	)
}

func TestExploreDelayedTaskIsCovered(t *testing.T) {
	checkScenarios(t, 0.02,
		scenario{name: "by Wait", race: "later wait"},
		scenario{name: "by Close", race: "later get | close"},
		scenario{name: "by Shutdown", given: "expire", race: "later=1 shutdown get"},
		scenario{name: "by Shutdown, beside a stuck task", given: "submit(hold) expire", race: "later shutdown"},
		scenario{name: "due or cancelled", capacity: 1, race: "later? cancel get"},
		scenario{name: "due or cancelled, with a key", capacity: 1, given: "key=1(hold)", race: "later?=1 cancel get"},
		scenario{name: "two of a key", race: "later=1 later=1"},
		scenario{name: "a waiter with a lock", given: "submit(lock hold later get unlock)" + needLock, race: "open"},
	)
}

func TestExploreNothingStartsOnceThePoolsContextHasEnded(t *testing.T) {
	list := []scenario{
		{name: "queued", given: "submit(hold) settle submit key=1 async", race: "expire open", then: "get finished=1"},
		{name: "a helper", given: "submit(async hold get)", race: "open | expire"},
		{name: "blocked for room", capacity: 1, given: "submit(hold) submit", race: "submit | expire"},
		{name: "delayed", race: "later expire get"},
		{name: "beside Close", given: "submit(hold) submit", race: "open close | expire"},
	}
	for _, call := range []string{"submit submit", "go join", "start get"} {
		list = append(list, scenario{name: call, race: call + " | expire"})
	}
	for i := range list {
		list[i].withContext = true
	}
	checkScenarios(t, 0.02, list...)
}

func TestExploreLocalValueIsClosedOnce(t *testing.T) {
	checkScenarios(t, 0.01,
		scenario{name: "two tasks", workers: 2, race: "submit(local) submit(local)"},
		scenario{name: "a waiter and its helper", race: "submit(local async(local exit) get local)"},
		scenario{name: "by its own Close", given: "submit(local)", race: "submit(local) | closelocal"},
		scenario{name: "by its own Close or the pool's", given: "submit(local)", race: "closelocal | close"},
		scenario{name: "by two calls of the pool's Close", given: "submit(local)", race: "close | close"},
		scenario{name: "opened after a task's Close", race: "submit(close local)"},
		scenario{name: "opened in a shutdown", given: "submit(hold local) expire", race: "open | shutdown"},
	)
}
