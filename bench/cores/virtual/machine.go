package virtual

import (
	"errors"
	"math/rand/v2"
	"runtime/debug"
	"slices"
)

// A core is a processor of the Go runtime, with a thread and a CPU to itself.
type core struct {
	now    tick
	id     uint
	node   uint8 // one bit
	asleep bool  // it is not in awake
	processor

	heap    uintptr // its last Closure
	named   Site    // by the last call of Name, for namedAt
	namedAt uintptr
}

var (
	cores   []*core
	running *core // nil outside simulated time
	// awake is a heap of the other cores that are not asleep, earliest first. It always has one
	// whose clock reads never.
	awake   []*core
	horizon tick // the clock of awake[0]
	random  *rand.Rand
	stopped bool
)

const (
	never     = 1 << 60
	timeLimit = 1000 * ms
)

// Run runs main on a machine of n cores, until a goroutine calls Stop. A process may call it once.
func Run(n int, seed uint64, main func()) error {
	debug.SetGCPercent(-1) // or one address would stand for several objects
	random = rand.New(rand.NewPCG(seed, 7))
	for i := range uint(n) {
		// No real object is this high, and the odd stride spreads the heaps over recentPages.
		heap := uint64(1<<50) + uint64(i)*(1<<32+1<<21)
		cores = append(cores, &core{id: i, node: 1 << (i / CoresPerNode), heap: uintptr(heap)})
	}
	idle = slices.Clone(cores[1:])
	random.Shuffle(len(idle), func(i, j int) { idle[i], idle[j] = idle[j], idle[i] })
	addAwake(&core{now: never})
	running = cores[0]
	running.runnext = newGoroutine(main)
	defer func() { running = nil }()
	for !stopped {
		c := running
		switch {
		case c.now == never:
			return errors.New("every goroutine is asleep")
		case c.now > timeLimit:
			return errors.New("there is no result after a simulated second")
		}
		if c.step(); c.asleep {
			c, awake = awake[len(awake)-1], awake[:len(awake)-1]
		}
		if running = c; len(awake) > 0 && c.now > awake[0].now {
			running = replaceEarliest(c)
		}
		if len(awake) > 0 {
			horizon = awake[0].now
		}
	}
	return nil
}

// Stop ends the run, and does not return.
func Stop() {
	stopped = true
	park()
}

// Outside calls f, which must not block, at no cost and with no other core running.
func Outside(f func()) {
	c := running
	running = nil
	f()
	running = c
}

// pause lets the cores that are behind the running one catch up.
func pause() {
	if running.now > horizon {
		running.current.suspend()
	}
}

// wake has the running core wake c's thread.
func (c *core) wake() {
	c.now, c.asleep = max(c.now, running.now)+wakeLatency, false
	running.now += futexCost
	addAwake(c)
}

func addAwake(c *core) {
	awake = append(awake, c)
	for i := len(awake) - 1; i > 0 && awake[(i-1)/2].now > c.now; i = (i - 1) / 2 {
		awake[i], awake[(i-1)/2] = awake[(i-1)/2], c
	}
	horizon = awake[0].now
}

func replaceEarliest(c *core) (earliest *core) {
	heap, i := awake, 0
	earliest = heap[0]
	for child := 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].now < heap[child].now {
			child++
		}
		if heap[child].now >= c.now {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = c
	return earliest
}
