//go:build leeway_explore

package pool_test

import "testing"

func TestExploreDoGetsASeat(t *testing.T) {
	checkSeats(t, 0.01, true,
		seatCase{name: "two callers", race: "do | do"},
		seatCase{name: "beside a task", race: "do | submit"},
		seatCase{name: "on two workers", workers: 2, race: "do | do | do submit", effort: sampled},
		seatCase{name: "after an older task", race: "key=1(mark=1) do=1(mark=2)"},
		seatCase{name: "after a queued task", workers: 2, given: "pause submit(hold) submit(hold)", race: "resume do", then: "finished=0", inOrder: true},
		seatCase{name: "on a full pool", capacity: 1, given: "submit(hold) submit", race: "do | open", effort: noPreemption},
		seatCase{name: "not in a pause", given: "pause", race: "do", then: "finished=0"},
		seatCase{name: "nor from a task", race: "submit(pause do)", then: "finished=0", effort: noPreemption},
		seatCase{name: "it lends it", spares: 1, given: "spawn(do(blocking(meet=2)))", race: "do(meet=2)", effort: noPreemption},
		seatCase{name: "it has a helper", race: "do(async get) do(async get)", effort: noPreemption},
		seatCase{name: "from a source", race: "submit(source(do))", effort: sampled},
	)
}

func TestExploreDoTakesItsKeysTurn(t *testing.T) {
	checkSeats(t, 0.01, true,
		seatCase{name: "two callers", workers: 2, race: "do=1 | do=1", effort: noPreemption},
		seatCase{name: "behind a running one", workers: 2, given: "spawn(do=1(hold))", race: "do=1 | key=1 | open", effort: noPreemption},
		seatCase{name: "a waiter lends its seat", given: "submit(hold start=1 get) settle spawn(do=1)", race: "open"},
		seatCase{name: "from a task", race: "submit(key=1(mark=1) do=1(mark=2))", effort: noPreemption},
		seatCase{name: "with a delay", race: "dolater=1 | key=1", effort: noPreemption},
		seatCase{name: "its Go borrows a slot", limit: 1, race: "go(do=1(go)) join", effort: noPreemption},
		seatCase{name: "also from a source", limit: 1, race: "go(source(do(go))) join", effort: sampled},
	)
}

func TestExploreDoRunsOrSaysWhyNot(t *testing.T) {
	checkSeats(t, 0.01, true,
		seatCase{name: "cancelled as its turn comes", given: "submit(hold) spawn(do?=1)", race: "cancel | open", then: "do=1", effort: noPreemption},
		seatCase{name: "Close", race: "do | close"},
		seatCase{name: "Close covers a queued one", given: "submit(hold) spawn(do)", race: "close finished=2 | open", effort: noPreemption},
		seatCase{name: "Shutdown", race: "do=1 | shutdown"},
		seatCase{name: "Shutdown of a queued one", given: "submit(hold) spawn(do)", race: "shutdown | open"},
	)
	const noSeat = "submit(blocking(meet=2 do?(never) mark=1)) settle submit(hold mark=2) settle meet=2"
	checkSeats(t, 0.01, false,
		seatCase{name: "cancelled in Blocking", spares: 1, given: noSeat, race: "cancel"},
		seatCase{name: "Shutdown in Blocking", spares: 1, given: "submit(blocking(meet=2 do(never))) settle submit(hold) settle meet=2", race: "shutdown open"},
	)
}
