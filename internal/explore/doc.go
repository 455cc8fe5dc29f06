// Package explore runs a concurrent program under schedules of its own choosing.
//
// A program is a function that builds its state afresh, starts threads, and
// calls [Failf] if it sees something wrong. One thread runs at a time, and is
// switched out only at a yield point. Under the leeway_explore build tag each
// access made through package atom is one, so the code explored is the code
// that ships. Memory is sequentially consistent, as Go's atomics are; races on
// plain memory are left to the race detector.
//
// A run also fails if it panics, if threads remain and none can move
// (deadlock), or if it takes too many steps (livelock).
//
// # Running the checks
//
// Explored tests are named TestExplore…, and a plain "go test" runs their quick
// forms through [RunTagged]. Three environment variables change that:
//
//	LEEWAY_LONG=5m        search for this long in each package
//	LEEWAY_SCHEDULE=…     replay one schedule, and list its steps
//	LEEWAY_NO_EXPLORE=1   leave the explorer out of a plain "go test"
//
// A failure prints the command that replays it, such as:
//
//	LEEWAY_SCHEDULE=1x4.2x9.1 go test -tags leeway_explore -run '^TestExploreX$/^case$' ./twod
//
// One exploration runs at a time in a process, and no other goroutine may use
// package atom meanwhile.
package explore
