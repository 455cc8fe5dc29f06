//go:build leeway_explore

package pool_test

import "testing"

func TestExploreEachRangeRunsOnce(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "claim or steal", workers: 2, given: "spawn(for(item(hold) item=4)) settle", race: "open", effort: sampled},
		scenario{name: "the last range", given: "spawn(for(item(hold) item))", race: "resize=2 open", effort: twoPreemptions},
		scenario{name: "the back half", given: "spawn(each(item(hold) item=3))", race: "resize=2 open"},
		scenario{name: "three participants", workers: 3, race: "each(item=7)", effort: sampled},
		scenario{name: "beside tasks", workers: 2, race: "for(item=6) | submit submit", effort: sampled},
		scenario{name: "every seat is used", workers: 3, race: "for(item=3(meet=3))", effort: sampled},
		scenario{name: "a value for each worker", workers: 2, race: "for(item=5(local))", then: "values=2", effort: sampled},
	)
}

func TestExploreLoopKeepsOneSeatAndGivesWay(t *testing.T) {
	// The second participant takes the back half, while the first is held in item 0.
	const four, six = "spawn(for(item=2(hold) item(meet=2) item(hold)))", "spawn(for(item=3(hold) item(lock unlock) item(meet=2) item(hold)))"
	checkScenarios(t, 0.03,
		scenario{name: "to a task", workers: 2, given: four, race: "submit meet=2", then: "finished=2 running=2", inOrder: true},
		scenario{name: "to one that comes as it counts", workers: 2, given: "lock " + six, race: "unlock | submit meet=2", then: "finished=3", inOrder: true},
		scenario{name: "two give way at once", workers: 3, given: "spawn(for(item=2(hold) item(meet=3) item(hold) item(meet=3) item=3(hold)))",
			race: "submit(meet=5) submit(meet=5) meet=3", then: "finished=4", effort: sampled, inOrder: true},
		scenario{name: "under a lock", given: "submit(lock hold for(item=3) unlock)" + needLock, race: "open", effort: noPreemption},
		scenario{name: "under a lock, with a second seat", workers: 2, race: "submit(lock" + needLock + " for(item=4) unlock)", effort: sampled},
		scenario{name: "Resize adds one", race: "for(item=2(meet=2)) | resize=2", effort: sampled},
		scenario{name: "Resize takes one", workers: 2, given: four, race: "resize=1 meet=2", then: "running=1"},
		scenario{name: "in a pause", race: "for(item(pause) item)", then: "finished=1", effort: noPreemption},
		scenario{name: "through a pause", workers: 2, race: "for(item=4) | pause resume", effort: sampled},
	)
}

func TestExploreLoopEndsWithItsLastCall(t *testing.T) {
	checkScenarios(t, 0.02,
		scenario{name: "an item fails", race: "each(item(fail) item) for(item(panic) item)", then: "finished=2", effort: noPreemption},
		scenario{name: "one of two fails", workers: 2, race: "each(item item(exit) item(fail) item)", effort: sampled},
		scenario{name: "the other stops too", workers: 2, given: "spawn(each(item(meet=2 fail) item item(hold) item))", race: "meet=2", then: "open settle finished=2", effort: sampled},
		scenario{name: "its context ends", workers: 2, race: "each?(item=3) | cancel", effort: sampled},
		scenario{name: "its context has ended", given: "spawn(each?(item(hold) item))", race: "cancel open", then: "finished=1", effort: noPreemption},
		scenario{name: "Close", workers: 2, race: "for(item=3) | close", effort: sampled},
		scenario{name: "Shutdown", workers: 2, given: "expire", race: "for(item=3) | shutdown", effort: sampled},
	)
}
