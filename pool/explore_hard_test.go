//go:build leeway_explore

package pool_test

import "testing"

func TestExploreATaskThatComesBackWaitsForASeat(t *testing.T) {
	checkSeats(t, 0.01, false,
		seatCase{name: "from Blocking", spares: 2, race: "submit(blocking) submit(blocking) submit", effort: noPreemption},
		seatCase{name: "as the seat is left", spares: 1, given: "submit(blocking(meet=2)) settle submit(hold)", race: "meet=2 | open"},
		seatCase{name: "ahead of the queue", spares: 1, given: "submit(blocking(meet=2) mark=1) settle submit(hold) settle submit(mark=2) meet=2", race: "open"},
		seatCase{name: "oldest first", spares: 2, given: "submit(blocking(meet=3) mark=1) settle submit(blocking(meet=4) mark=2) settle submit(hold) settle meet settle meet", race: "open"},
		seatCase{name: "from a shared future", spares: 3, given: "async(blocking(hold)) settle submit(get) submit(get)", race: "open", effort: noPreemption},
		seatCase{name: "from a delay", spares: 1, race: "submit(later get) submit", effort: noPreemption},
		seatCase{name: "it gives up a running task", spares: 2, given: "async(blocking(hold)) settle submit(get?) settle submit(hold)", race: "cancel | open", effort: noPreemption},
		seatCase{name: "it gives up its helper", given: "submit(async(hold) get?)", race: "cancel | open"},
		seatCase{name: "as Do is given the seat", spares: 1, given: "submit(blocking(meet=2) hold) settle pause spawn(do(hold))", race: "resume | meet=2"},
		seatCase{name: "to run Do in Blocking", spares: 1, race: "submit(blocking(do)) submit", effort: noPreemption},
		seatCase{name: "from a source", spares: 1, race: "submit(source) submit", effort: sampled},
	)
}

func TestExploreAWaiterLetsOthersComeBack(t *testing.T) {
	const back = "submit(blocking(meet=2) mark=1) settle "
	checkSeats(t, 0.01, false,
		seatCase{name: "in a pause", spares: 1, given: back + "submit(pause async get)", race: "meet=2", then: "finished=1"},
		seatCase{name: "as a pause ends", spares: 1, given: back + "submit(pause async get)", race: "meet=2 | resume", effort: noPreemption},
		seatCase{name: "in a paused loop", spares: 1, given: back + "spawn(for=2(pause))", race: "meet=2", then: "finished=1 resume settle"},
		seatCase{name: "as a loop's pause ends", spares: 1, given: "submit(blocking(meet=2) resume hold) settle spawn(for=2(pause))", race: "meet=2", then: "open settle", effort: noPreemption},
		seatCase{name: "before it helps", spares: 1, given: back + "submit(hold async(mark=2) get) settle meet=2", race: "open"},
		seatCase{name: "between a group's tasks", spares: 1, given: back + "submit(go(hold) go(mark=2) join) settle meet=2", race: "open"},
	)
}

func TestExploreAHardLimitFollowsResize(t *testing.T) {
	const twoBack = "submit(blocking(meet=5) mark=1) settle submit(blocking(meet=6) mark=2) settle submit(meet=7) settle submit(hold) settle " +
		"meet meet settle meet settle "
	checkSeats(t, 0.01, false,
		seatCase{name: "larger", spares: 1, given: "submit(blocking(meet=2)) settle submit(hold)", race: "meet=2 | resize=2", then: "finished=1"},
		seatCase{name: "smaller, in Blocking", workers: 2, spares: 1, given: "submit(blocking(meet=3)) settle submit(meet=3) submit(hold) settle resize=1", race: "meet=3", then: "finished=1"},
		seatCase{name: "smaller, oldest first", workers: 2, spares: 2, given: twoBack + "resize=1", race: "meet", effort: noPreemption},
		seatCase{name: "smaller, with helpers", workers: 2, given: "submit(meet=2 async=1(hold) get=1) submit(meet=2 async=2(hold) get=2) settle resize=1", race: "open"},
		seatCase{name: "smaller, in a group", workers: 2, given: "submit(hold) settle submit(go(meet=2) go join) settle resize=1", race: "meet=2", then: "finished=1"},
	)
}

func TestExploreOnlyWhatAWaiterNeedsStartsBeyondTheSpares(t *testing.T) {
	const stuck = "submit(source(hold)) "
	checkSeats(t, 0.01, false,
		seatCase{name: "no spares", race: stuck + stuck, then: "queued=1", effort: sampled},
		seatCase{name: "one spare", spares: 1, given: "async(blocking(hold)) settle", race: "submit(get) submit(get)", then: "queued=1", effort: noPreemption},
		seatCase{name: "a delayed task", race: "submit(later get) submit", effort: noPreemption},
		seatCase{name: "a key's earlier task", race: "submit(key=1 start=1 get) submit", effort: noPreemption},
		seatCase{name: "from Blocking", spares: 1, given: "async=1(blocking(hold async get)) settle submit(get=1)", race: "open"},
		seatCase{name: "given up in Blocking", spares: 1, given: "submit(blocking(meet=2 async get? mark=1)) settle submit(hold mark=2) settle meet=2", race: "cancel"},
		seatCase{name: "and then no seat is kept", spares: 1, given: "submit(blocking(meet=2 async get? hold)) settle submit(meet=3)", race: "cancel", then: "meet settle finished=2"},
		seatCase{name: "another task of a full group", limit: 2, race: "submit(go(source(hold)) go go)", then: "finished=2", effort: sampled},
		seatCase{name: "the slot of a task that waits for it", limit: 2, race: "async=1(hold go(get=1) go go) open", effort: noPreemption},
		seatCase{name: "room for a source", capacity: 1, given: "async(source(meet=2 submit hold)) settle submit(hold)", race: "meet=2", then: "queued=1", effort: sampled},
		seatCase{name: "no room after a Resize", workers: 2, capacity: 1, given: "async(source(meet=2 submit)) settle submit(get) settle pause submit meet=2 settle resize=1", race: "resume", effort: sampled},
		seatCase{name: "no room for a source", capacity: 1, given: "async(source(hold submit)) settle submit(get) spawn(submit(get))", race: "open", effort: sampled},
	)
}
