//go:build leeway_explore

package pool_test

import "testing"

// wantLock fills every seat with a task that blocks, if a waiter holds the lock.
const wantLock = " start(lock unlock) start(lock unlock) start(lock unlock)"

func TestExploreATenantsTurnIsPassedOn(t *testing.T) {
	checkServiceRaces(t, 0.01,
		serviceRace{name: "as a task comes", workers: 2, limit: 1, given: "start:a(hold)", race: "open | start:a"},
		serviceRace{name: "to a Do", workers: 2, limit: 1, race: "do:a | do:a"},
		serviceRace{name: "to a cancelled task", given: "start:a(hold) start:ac start:a", race: "open | cancel"},
		serviceRace{name: "past a cancelled task", given: "start:a(hold) start:ac", race: "cancel", then: "start:a settle open settle start:a"},
		serviceRace{name: "by a cancelled task", given: "pause start:ac start:a", race: "resume | cancel"},
		serviceRace{name: "with a key's", workers: 2, limit: 1, given: "start:k(hold) start:akc start:a start:ak", race: "open | cancel", effort: sampled},
		serviceRace{name: "by Blocking", workers: 2, limit: 1, race: "start:a(blocking(hold)) start:a", then: "finished=1"},
		serviceRace{name: "and taken back", workers: 2, limit: 1, race: "start:a(blocking hold)", then: "start:a settle finished=0"},
		serviceRace{name: "by Resize", given: "start:a(hold)", race: "start:a | resize=2", then: "finished=1", effort: sampled},
		serviceRace{name: "while closing", race: "start:a start:a | close"},
		serviceRace{name: "not after a shutdown", given: "start:a(hold) start:a", race: "start:a | shutdown", effort: sampled},
		serviceRace{name: "in a shutdown", given: "start:ak(hold) start:a start:ak", race: "open | shutdown", effort: sampled},
	)
}

func TestExploreAWaiterGetsItsTenantsTurn(t *testing.T) {
	checkServiceRaces(t, 0.01,
		serviceRace{name: "its own", limit: 1, race: "start:a(start:a get do:a)"},
		serviceRace{name: "out of turn", given: "start:a(blocking(hold)) settle", race: "start(start:a(hold) start:a get) | start:a", effort: sampled},
		serviceRace{name: "within the limit", workers: 2, limit: 1, given: "start:a(hold) settle start(lock start:a get unlock) settle" + wantLock, race: "open"},
		serviceRace{name: "while it helps", workers: 2, limit: 2, given: "start:a(hold) settle start(lock start:a(lock unlock) start:a get unlock) settle" + wantLock, race: "open", effort: sampled},
		serviceRace{name: "behind one whose waiter has gone", workers: 2, limit: 1, given: "start:a(hold) settle start(start:a get?) settle cancel settle start(lock start:a get unlock) settle" + wantLock, race: "open", effort: sampled},
		serviceRace{name: "behind a key", workers: 2, limit: 1, given: "start:a(hold) settle start:ak start(lock start:k get unlock) settle" + wantLock, race: "open", effort: sampled},
		serviceRace{name: "or is cancelled", workers: 2, limit: 1, given: "start:a(hold) settle", race: "start(do:ac) | cancel", then: "finished=1", effort: sampled},
		serviceRace{name: "due behind its key", workers: 2, given: "start:k(hold) settle", race: "start(start:kd get)"},
	)
}

func TestExploreATenantsShareOfTheRoom(t *testing.T) {
	checkServiceRaces(t, 0.01,
		serviceRace{name: "its own task starts", capacity: 2, given: "start(hold) settle start:a", race: "open | start:a"},
		serviceRace{name: "its own task is cancelled", capacity: 1, given: "pause start:ac", race: "cancel | start:a", then: "blocked=0"},
		serviceRace{name: "others leave room", capacity: 3, given: "pause start:a start:c", race: "cancel | start:a", then: "blocked=0"},
		serviceRace{name: "a blocked one gives up", capacity: 1, given: "pause start spawn(start:ac) settle", race: "cancel | start:a"},
		serviceRace{name: "another passes", capacity: 2, given: "pause start:a", race: "start:a", then: "blocked=1 start:b blocked=1"},
		serviceRace{name: "closing", capacity: 2, given: "start(hold) settle start:a", race: "start:a | close"},
	)
}

func TestExploreATaskIsShedOrStarted(t *testing.T) {
	list := []serviceRace{
		{name: "worker or timer", capacity: 1, race: "start get"},
		{name: "oldest or newest", race: "start start start", effort: sampled},
		{name: "behind a stuck task", race: "do(hold) | start start:k start:k", effort: sampled},
		{name: "a paused Wait", given: "pause", race: "start wait start wait", then: "start:a", effort: noPreemption},
		{name: "helper or timer", race: "start(start:a start:a get)", effort: sampled},
		{name: "watch or timer", race: "start:c start:ac do:a | cancel", effort: sampled},
		{name: "shutdown or timer", race: "start(hold) start:a start:a start | shutdown", effort: sampled},
		{name: "between attempts", capacity: 1, race: "do:akr | start:k", effort: sampled},
	}
	for i := range list {
		list[i].sheds = true
	}
	checkServiceRaces(t, 0.01, list...)
}

func TestExploreARetriedTaskIsOneTask(t *testing.T) {
	checkServiceRaces(t, 0.01,
		serviceRace{name: "it keeps its key's turn", workers: 2, race: "start:kr start:k get", effort: noPreemption},
		serviceRace{name: "and not its tenant's", race: "do:ar | start:a", effort: noPreemption},
		serviceRace{name: "a waiter runs each attempt", limit: 1, race: "start(start:ar get)", then: "start:a settle finished=3"},
		serviceRace{name: "a waiter behind its key", given: "start(lock hold start:kr start:k get unlock) settle" + wantLock, race: "open", effort: sampled},
		serviceRace{name: "it needs no room", capacity: 1, given: "start:r(hold) settle start", race: "open"},
		serviceRace{name: "cancelled", capacity: 2, given: "start:kcr(hold) start:k", race: "open | cancel"},
		serviceRace{name: "closing", given: "start:r(hold)", race: "open | close"},
		serviceRace{name: "a shutdown", given: "spawn(do:akr(hold)) settle start:k", race: "open | shutdown", effort: sampled},
	)
}
