// Package engine runs items on a set of workers, at most k out of order. It is
// the part that packages sched and pool share: the ready-queue and its tuner,
// the life of a worker and of its thread, and the lending of seats.
//
// An engine has as many seats as items may run at once. Every worker is in one of
// these states:
//
//	active     takes an item or runs one, and holds a seat if one is free
//	away       is inside an item, and has lent its seat (lend.go)
//	waiting    is inside an item, while its helper works in its seat (helper.go)
//	idle       is parked, until it is woken or retires (parking.go, idle.go)
//
// A waiting worker and its helper count as one. The one rule for how many items
// run is that no worker takes an item while more are active than there are seats.
package engine
