//go:build leeway_explore

package pool_test

import "testing"

// A stream has too many threads for an exhaustive search.
func checkStreams(t *testing.T, share float64, list ...scenario) {
	t.Helper()
	for i := range list {
		list[i].effort = sampled
	}
	checkScenarios(t, share, list...)
}

func TestExploreStreamYieldsInOrder(t *testing.T) {
	checkStreams(t, 0.03,
		scenario{name: "from outside", workers: 2, race: "stream=2(item item(fail) item(panic))"},
		scenario{name: "from a task", race: "submit(stream(item item item))"},
		scenario{name: "while the source blocks", race: "first(item hold item)", then: "open"},
		scenario{name: "on a full pool", capacity: 1, race: "stream=3(item item item) | submit"},
		scenario{name: "chained", workers: 2, race: "stream(stream=2(item item))"},
	)
}

func TestExploreSourceActsForItsConsumer(t *testing.T) {
	locked := func(stream string) string { return "submit(lock" + needLock + " " + stream + " unlock)" }
	checkStreams(t, 0.03,
		scenario{name: "it needs a seat", race: "submit(stream(async done item))"},
		scenario{name: "one stream", capacity: 1, race: locked("stream(item item)")},
		scenario{name: "it waits for a future", race: locked("stream(async get item)")},
		scenario{name: "it waits for a group", race: locked("stream(item go go join item)")},
		scenario{name: "chained", capacity: 1, race: locked("stream(stream(item item))")},
		scenario{name: "three stages", race: locked("stream(stream(stream(item)))")},
		scenario{name: "it waits for room", capacity: 1, given: "submit(meet=2 stream(submit)) settle pause submit", race: "meet=2", then: "accepted=2"},
		scenario{name: "polling", given: "submit(renew stream?(async(hold) get) renew stream?(async(hold) get)) settle cancel", race: "cancel", then: "peak=1"},
	)
}

func TestExploreStreamEndsWithItsLastCall(t *testing.T) {
	checkStreams(t, 0.03,
		scenario{name: "left early", workers: 2, race: "first=3(item item item)"},
		scenario{name: "left early, beside a stuck call", workers: 2, race: "first=3(item item(hold) item)"},
		scenario{name: "left early, by a task", race: "submit(first=2(item item item))"},
		scenario{name: "a pipeline is left early", workers: 2, race: "first=2(stream=2(item item(hold) item))"},
		scenario{name: "a pipeline is left as a stage begins", workers: 2, race: "first=2(item stream(item(hold)))"},
		scenario{name: "a pipeline is left with a call queued", given: "submit(meet=2) spawn(stream?(stream(item)))", race: "cancel", then: "meet=2 settle finished=1"},
		scenario{name: "its context ends", given: "submit(hold)", race: "stream?=2(item item) | cancel"},
		scenario{name: "its context ends as a call starts", given: "pause spawn(stream?(item))", race: "cancel resume", then: "finished=0"},
		scenario{name: "beside a stale item", given: "lock submit(submit(hold) stream?(item lock item))", race: "unlock | open cancel"},
		scenario{name: "Close", race: "stream=2(item item hold) | close"},
		scenario{name: "Shutdown", given: "expire", race: "stream=2(item item) | shutdown"},
	)
}
