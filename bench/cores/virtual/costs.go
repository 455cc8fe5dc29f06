package virtual

import "time"

// A tick is the unit of a core's clock.
type tick int64

const (
	ns tick = 10
	us      = 1000 * ns
	ms      = 1000 * us
)

func (t tick) duration() time.Duration { return time.Duration(t / ns) }

// The sizes of a NUMA node, and of the largest machine.
const (
	CoresPerNode = 32
	MaxCores     = 128
)

// The costs. Change one only to agree with a measurement, never to get a result.
const (
	plainCost  = ns / 2 // of an access that hits
	loadCost   = ns     // of an atomic load that hits
	lockedCost = 6 * ns // of a locked instruction that hits
	freshCost  = 3 * ns // of the first access to a line

	nearTransfer = 40 * ns  // of a line, within a node
	farTransfer  = 120 * ns // between nodes
	shareEvery   = 5 * ns   // a clean line serves a reader this often
	ownerGrace   = 15 * ns  // an owner keeps a line this long after another asks for it

	wakeLatency = 5 * us  // until a sleeping thread runs
	futexCost   = us      // to whoever wakes it
	runnextWait = 55 * us // the runtime's usleep(3), before it steals from runnext
	switchCost  = 80 * ns // to another goroutine
	spinCost    = 700 * ns
	readyCost   = 30 * ns
	goCost      = 100 * ns
	channelCost = 8 * ns
	clockCost   = 30 * ns
	pinCost     = 3 * ns
	closureCost = 15 * ns
	stealCost   = 50 * ns   // of a pass over the other cores, and then
	victimCost  = 10 * ns   // for each one that it looks at
	backOffCost = 2740 * ns // of twod's backOff, as measured

	timeSlice = 10 * ms
	starveAt  = ms // a Mutex's waiter then gets it handed over
)

// A core may run this far ahead of the others before a hit, or a miss. That saves most switches.
const hitSlack, missSlack = 50 * ns, 10 * ns
