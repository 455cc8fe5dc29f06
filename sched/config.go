package sched

import (
	"fmt"
	"runtime"

	"github.com/leeway/leeway/numa"
)

// A Policy is the order in which items start.
type Policy int

const (
	// FIFO starts the oldest first: when a worker takes an item, at most k
	// older ones still wait, and none is overtaken by more than k newer ones.
	FIFO Policy = iota
	// LIFO starts the newest first: at most k newer items still wait.
	LIFO
)

// String returns "fifo" or "lifo".
func (p Policy) String() string { return name("Policy", int(p), "fifo", "lifo") }

// Pinning says where a busy worker's thread may run. A worker pins once it has
// been busy for 50 µs, and unpins before it sleeps, since a pinned thread wakes
// slowly. A process started by a pinned task inherits the narrow mask.
type Pinning int

const (
	// PinAuto is PinNode on a machine with several NUMA nodes, else PinOff.
	PinAuto Pinning = iota
	// PinOff leaves threads to the kernel.
	PinOff
	// PinNode keeps each worker on the CPUs of one NUMA node.
	PinNode
	// PinCore keeps each worker on one CPU, using distinct cores first.
	PinCore
)

// String returns "auto", "off", "node" or "core".
func (p Pinning) String() string { return name("Pinning", int(p), "auto", "off", "node", "core") }

func name(kind string, i int, names ...string) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprintf("%s(%d)", kind, i)
	}
	return names[i]
}

// Limits on a [Config].
const (
	MaxWorkers = 1 << 18
	MaxLevels  = 64
)

// A Config describes a scheduler. The zero value is a strict FIFO scheduler with
// GOMAXPROCS workers.
type Config struct {
	// Workers is how many items run at once. Zero means GOMAXPROCS.
	Workers int
	// K is how far out of order an item may start, within its level.
	K int
	// Depth, if positive, fixes the depth at that or at the most that K allows,
	// whichever is less. At zero the scheduler stays in strict order until that
	// costs something, and then deepens as far as K allows.
	Depth   int
	Policy  Policy
	Pinning Pinning
	// Topology is the machine. Nil means [numa.Detect], or one node if that
	// fails.
	Topology *numa.Topology
	// Levels is the number of priority levels. Zero means one.
	Levels int
	// Spares is how many items at once may lend their place through
	// [Scheduler.Blocking].
	Spares int
	// OnPanic is called with the value of an item's panic, on top of the stack
	// that panicked. If it is nil the panic ends the program.
	OnPanic func(value any)
}

// resolve checks c, and fills in its defaults.
func (c Config) resolve() (Config, error) {
	if c.Workers == 0 {
		c.Workers = runtime.GOMAXPROCS(0)
	}
	if c.Levels == 0 {
		c.Levels = 1
	}
	for _, err := range []error{
		checkWorkers(c.Workers),
		notNegative("k", c.K),
		notNegative("depth", c.Depth),
		within("priority levels", c.Levels, 1, MaxLevels),
		within("spares", c.Spares, 0, MaxWorkers),
		within("policy", int(c.Policy), int(FIFO), int(LIFO)),
		within("pinning", int(c.Pinning), int(PinAuto), int(PinCore)),
	} {
		if err != nil {
			return c, err
		}
	}
	if c.Topology == nil {
		c.Topology = detect()
	}
	return c, nil
}

func checkWorkers(n int) error { return within("workers", n, 1, MaxWorkers) }

func within(what string, n, lo, hi int) error {
	if n < lo || n > hi {
		return fmt.Errorf("leeway: %s = %d; it must be from %d to %d", what, n, lo, hi)
	}
	return nil
}

func notNegative(what string, n int) error {
	if n < 0 {
		return fmt.Errorf("leeway: %s = %d; it must not be negative", what, n)
	}
	return nil
}

// detect never fails: a topology is only advice.
func detect() *numa.Topology {
	if t, err := numa.Detect(); err == nil {
		return t
	}
	cpus, err := numa.Allowed()
	if err != nil || len(cpus) == 0 {
		cpus = make([]int, runtime.NumCPU())
		for i := range cpus {
			cpus[i] = i
		}
	}
	return &numa.Topology{Nodes: []numa.Node{{CPUs: cpus}}}
}
