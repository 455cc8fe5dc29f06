//go:build leeway_explore

package pool_test

import (
	"testing"

	"github.com/leeway/leeway/pool"
)

func TestExploreOtherErrorModesRunEveryTask(t *testing.T) {
	var list []scenario
	for _, in := range []scenario{{name: "RunCanceled", mode: pool.RunCanceled}, {name: "RunAll", mode: pool.RunAll}} {
		for _, sc := range []scenario{
			{name: "two fail at once", workers: 2, given: "go(hold fail) go(hold panic) go", race: "open join", effort: sampled},
			{name: "used again", race: "go(fail) go(exit) join go(fail) join", effort: noPreemption},
			{name: "the parent ends", limit: 1, given: "go(hold)", race: "go join | abort open", effort: sampled},
			{name: "Go blocked for room", capacity: 1, given: "go(hold fail) settle submit", race: "go | open", effort: sampled},
			{name: "a borrower fails", limit: 1, race: "go(go(fail) go) go join", effort: sampled},
			{name: "in a shutdown", given: "go(hold fail) go expire", race: "open join | shutdown", effort: sampled},
			{name: "a limit of 0", given: "zerolimit", race: "go join", effort: noPreemption},
		} {
			sc.name, sc.mode = in.name+", "+sc.name, in.mode
			list = append(list, sc)
		}
	}
	checkScenarios(t, 0.03, list...)
}

func TestExploreWhatATaskWaitsForBorrowsItsSlot(t *testing.T) {
	checkScenarios(t, 0.03,
		scenario{name: "a future", limit: 1, race: "go(async(go) get) join"},
		scenario{name: "a future that is waited for later", workers: 2, limit: 1, given: "go(async(meet=2 go) hold get)", race: "meet=2 | open", effort: sampled},
		scenario{name: "a future of a future", workers: 3, limit: 1, race: "go(async(async(go) get) get)", effort: sampled},
		scenario{name: "an earlier task of its key", workers: 2, limit: 1, race: "go(key=1(go) start=1 get)", effort: sampled},
		scenario{name: "a subgroup", workers: 2, limit: 1, race: "go(subgroup go(outer go) join) join", effort: sampled},
		scenario{name: "a subgroup's borrower", workers: 2, limit: 1, race: "group go(outer go(inner go(outer go)) join)", effort: sampled},
		scenario{name: "a subgroup at its own limit", workers: 2, limit: 1, race: "go(group go(outer go) go join)", effort: sampled},
		scenario{name: "a loop", workers: 2, limit: 1, race: "go(for(item=2(go))) join", effort: sampled},
		scenario{name: "a stream's call and source", limit: 1, race: "go(stream(go item(go)))", effort: sampled},
		scenario{name: "under a lock", limit: 1, race: "go(lock" + needLock + " go unlock)", effort: noPreemption},
		scenario{name: "on a full pool", limit: 1, capacity: 1, race: "go(async(submit go) get) submit go", effort: sampled},
		scenario{name: "the group fails meanwhile", limit: 1, race: "go(async(go) get) join | abort", effort: sampled},
	)
}

func TestExploreSlotHasOneBorrowerAtATime(t *testing.T) {
	// One task of a subgroup has borrowed the slot until meet, and another wants it.
	const twoWant = "lock go(subgroup go(outer go(meet=2)) go(lock outer go) join? hold) settle unlock"
	checkScenarios(t, 0.03,
		scenario{name: "two at once", workers: 3, limit: 1, race: "go(subgroup go(outer go) go(outer go) join)", effort: sampled},
		scenario{name: "the next follows the last", workers: 3, limit: 1, given: twoWant, race: "meet=2", then: "finished=4", effort: sampled},
		scenario{name: "it lends it on", workers: 2, limit: 1, race: "go(async(go(async(go) get)) get) go", effort: sampled},
		scenario{name: "nobody waits for the future", workers: 2, limit: 1, race: "go(async(go) hold)", then: "finished=0", effort: sampled},
		scenario{name: "a lender that has given up", workers: 3, limit: 1, given: twoWant + " settle cancel", race: "meet=2", then: "finished=2", effort: sampled},
		scenario{name: "a lender gives up and ends", workers: 2, limit: 1, given: "go(async(go(hold)) get?)", race: "cancel | go", then: "finished=2", effort: sampled},
		scenario{name: "a lender ends as it is found", limit: 1, given: "go(async(meet=2 go(hold)) get?)", race: "meet=2 | cancel go(hold) resize=2", effort: sampled},
		scenario{name: "a lender gives up and adds a task", workers: 2, limit: 1, given: "go(async(go(hold)) get? go)", race: "cancel | open", effort: sampled},
	)
}

func TestExploreFreeSlotEndsALoan(t *testing.T) {
	checkScenarios(t, 0.02,
		scenario{name: "the borrower needs its lender", workers: 2, limit: 2, given: "go(hold) go(lock meet=2 go(lock unlock) unlock)", race: "open | meet=2", effort: sampled},
		scenario{name: "the slot is then taken", workers: 3, limit: 2, given: "go(meet=2) go(go(hold) hold)", race: "meet=2 | go", then: "accepted=3", effort: sampled},
		scenario{name: "in a chain", workers: 2, limit: 2, given: "go(meet=2) go(go(go(hold)))", race: "meet=2", then: "finished=3", effort: sampled},
		scenario{name: "as the borrower ends", workers: 2, limit: 2, given: "go(hold) go(go(hold))", race: "open go go", effort: sampled},
	)
}
