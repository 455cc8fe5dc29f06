// Package engine runs items on a set of workers, at most k out of order. It is the
// part that packages sched and pool share. Those two are the engine's users.
//
// Its job is workers and seats. Package ready keeps the ready-queue, and package pin a
// worker's thread. The invariant: unless the engine is paused, no item waits beside a
// free seat without a worker on its way.
//
// An item takes this path:
//
//  1. [Engine.Submit] puts it on the lock-free ready-queue of its priority level.
//  2. If a seat is free, the submitter wakes a worker or starts one (parking.go).
//  3. A worker takes the item, and passes it to the user's function (worker_loop.go).
//  4. The worker takes more items until there are none, and then parks.
//
// An engine has as many seats as items may run at once, and each seat has a CPU in the
// seating plan. A worker is a goroutine, in one of these states:
//
//	active      takes an item or runs one, and holds a seat if one is free
//	suspended   is inside an item, and has lent its seat to others (suspend.go)
//	waiting     is inside an item, while its helper works in its seat (helper.go)
//	idle        is parked, until it is woken or retires (parking.go, idle.go)
//
// A waiting worker and its helper count as one active worker. One rule limits how many
// items run: no worker takes an item while more workers are active than there are seats.
// A worker that resumes is active at once, so for a while there may be more. Under a hard
// limit it then waits for a seat before it goes on (suspend.go).
//
// A guest is a worker with no goroutine of its own, which runs one item on a caller's (guest.go).
//
// The engine is at rest when no item is queued or running (rest.go). "The lock", in the
// methods of workerSet, Engine and Worker, is workerSet.mu.
package engine
