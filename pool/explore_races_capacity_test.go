//go:build leeway_explore

package pool_test

import "testing"

func TestExploreCapacityIsExact(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "paused", capacity: 2, given: "pause", race: "try try | try", then: "accepted=2", effort: twoPreemptions},
		scenario{name: "paused, in stripes", capacity: 3, stripes: 2, given: "pause try", race: "try | try", then: "accepted=3"},
		scenario{name: "one too many, in stripes", capacity: 2, stripes: 2, given: "pause try", race: "try | try", then: "accepted=2"},
		scenario{name: "a free worker", capacity: 1, race: "try(hold) try(hold) try(hold)", then: "accepted=2", effort: twoPreemptions},
		scenario{name: "a free worker, two submitters", capacity: 1, race: "try(hold) try(hold) | try(hold)", then: "accepted=2"},
		scenario{name: "two free workers", workers: 2, capacity: 1, race: "try(hold) try(hold) try(hold) try(hold)", then: "accepted=3"},
		scenario{name: "no free worker serves a key", workers: 2, capacity: 1, given: "key=1(hold)", race: "key=1 key=1 | key=1", then: "accepted=2"},
		scenario{name: "a batch", capacity: 2, given: "pause", race: "batch | try | try"},
		scenario{name: "a task submits over it", capacity: 1, race: "submit(submit submit hold) | try"},
	)
}

func TestExploreNoSubmitterSleepsBesideRoom(t *testing.T) {
	checkScenarios(t, 0.04,
		scenario{name: "one submitter", capacity: 1, race: "submit submit submit(hold) submit", effort: twoPreemptions},
		scenario{name: "two submitters", capacity: 1, given: "submit(hold) submit", race: "submit | submit | open"},
		scenario{name: "in stripes", capacity: 2, stripes: 2, given: "submit(hold) submit submit", race: "submit | open"},
		scenario{name: "a batch", capacity: 2, given: "submit(hold) submit submit", race: "batch | open"},
		scenario{name: "after a pause", capacity: 1, given: "pause submit(hold)", race: "submit | resume"},
		scenario{name: "after growing", capacity: 1, given: "submit(hold) submit(hold)", race: "submit | resize=2"},
		scenario{name: "the first gives up", capacity: 2, given: "pause submit submit spawn(submit?) settle spawn(submit)", race: "cancel | resume"},
		scenario{name: "giving up as room comes", capacity: 1, given: "pause submit", race: "submit? | cancel resume"},
		scenario{name: "skipped tasks give room", capacity: 1, given: "pause go", race: "submit | abort"},
		scenario{name: "helped tasks give room", capacity: 1, race: "submit(async get hold) submit submit"},
	)
}

func TestExploreBlockedSubmittersKeepTheirOrder(t *testing.T) {
	const line = "pause submit spawn(submit) settle spawn(submit)"
	checkScenarios(t, 0.03,
		scenario{name: "among themselves", capacity: 1, given: line, race: "resume"},
		scenario{name: "against a newcomer", capacity: 1, given: "pause submit spawn(submit)", race: "resume | submit"},
		scenario{name: "against TrySubmit", capacity: 1, stripes: 2, given: "pause submit spawn(submit)", race: "resume try"},
		scenario{name: "a batch is not passed", capacity: 2, given: "pause submit submit spawn(batch)", race: "resume submit"},
		scenario{name: "at a group's limit", limit: 1, given: "pause go spawn(go) settle spawn(go)", race: "resume trygo"},
		scenario{name: "one with a slot is on its way to room", limit: 2, capacity: 1, given: "go(hold) settle go spawn(go) spawn(submit)", race: "open | go", effort: noPreemption},
		scenario{name: "at a group's limit, with a capacity", limit: 2, capacity: 4, stripes: 2, given: "pause go go spawn(go) settle spawn(go)", race: "resume"},
	)
}
