//go:build leeway_explore

package pool_test

import "testing"

func TestExploreGroupInStripes(t *testing.T) {
	const lender = "go(hold) settle submit(lock join unlock) settle" + needLock
	scenarios := []scenario{
		{name: "Go as the last task ends", given: "go(hold)", race: "go join | open"},
		{name: "others add to it", given: "go(hold)", race: "join | go | open", effort: sampled},
		{name: "its own tasks add to it", workers: 2, race: "go(go go) join", then: "finished=3", effort: sampled},
		{name: "a helper finds its tasks", race: "submit(go go go join)", then: "finished=4"},
		{name: "Go wakes a lender", workers: 2, given: lender, race: "go", then: "finished=1"},
		{name: "Go wakes a second lender", workers: 3, given: "go(hold) settle submit(lock join unlock) settle submit(join) settle" + needLock, race: "go(hold) go", then: "finished=1", effort: sampled},
		{name: "Go as it fails", given: "submit(hold) go", race: "go join | abort"},
		{name: "TryGo after it has failed", given: "submit(hold) go", race: "abort trygo", then: "accepted=2"},
		{name: "Go as the pool closes", given: "go(hold)", race: "go open join | close"},
		{name: "Go as the pool closes, with no task", race: "go join | close"},
		{name: "on a full pool", capacity: 2, given: "pause go", race: "trygo | trygo", then: "accepted=2"},
	}
	for i := range scenarios {
		scenarios[i].groupStripes = 2
	}
	checkScenarios(t, 0.04, scenarios...)
}

func TestExploreCapacityPastItsLock(t *testing.T) {
	checkScenarios(t, 0.02,
		scenario{name: "two releasers", workers: 2, capacity: 2, stripes: 2, given: "pause submit(hold) submit(hold) spawn(submit) settle spawn(submit)", race: "resume", then: "accepted=4"},
		scenario{name: "room that a releaser has left to another", workers: 2, capacity: 2, stripes: 2,
			given: "submit(meet=3) submit(meet=3) settle submit(hold) submit(meet=4 hold) spawn(submit)", race: "meet=3 meet=4 try", effort: sampled},
		scenario{name: "a permit for a group that has failed", capacity: 4, stripes: 2, given: "pause try", race: "go | try | abort", effort: sampled},
	)
}
