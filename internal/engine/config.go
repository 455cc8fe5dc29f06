package engine

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/leeway/leeway/internal/pin"
	"github.com/leeway/leeway/internal/ready"
	"github.com/leeway/leeway/numa"
)

// A Policy is the order in which items start. Its values are those of package
// sched, which documents them.
type Policy int

// The policies.
const (
	FIFO Policy = iota
	LIFO
)

// Pinning says where a busy worker's thread may run. Its values are those of
// package sched, which documents them.
type Pinning int

// The pinning modes.
const (
	PinAuto Pinning = iota
	PinOff
	PinNode
	PinCore
)

// pinModes leaves out PinAuto, which New replaces.
var pinModes = [...]pin.Mode{PinOff: pin.Off, PinNode: pin.Node, PinCore: pin.Core}

// Limits on a [Config].
const (
	MaxWorkers = 1 << 18
	MaxLevels  = 64
)

// DefaultIdleTimeout is long enough that a pool in steady use keeps its
// goroutines, and the stacks that they have grown.
const DefaultIdleTimeout = time.Second

// A Config describes an engine. The fields without comments are those of
// sched.Config.
type Config struct {
	Workers, K, Depth int
	Policy            Policy
	Pinning           Pinning
	Topology          *numa.Topology
	Levels, Spares    int
	OnPanic           func(value any)

	// IdleTimeout is how long a worker stays parked before it exits. Negative
	// means for ever.
	IdleTimeout time.Duration
	// Context, if it is not nil, is a deadline from the start: once it has ended,
	// [Worker.Begin] reports false. The engine's user must still call Stop.
	Context context.Context
	// HardLimit has an item that comes back wait for a seat, and lets no item be taken while
	// Workers + Spares are unfinished. See suspend.go.
	HardLimit bool
	// FollowGOMAXPROCS keeps the number of seats at GOMAXPROCS, until Resize is called.
	FollowGOMAXPROCS bool
	// RetireOnWait has Wait leave no goroutine, timer or channel of the engine behind.
	// It is for an engine that is never closed.
	RetireOnWait bool
}

// Resolve checks c, and fills in its defaults.
func (c *Config) Resolve() error {
	if c.Workers == 0 {
		c.Workers = runtime.GOMAXPROCS(0)
	}
	if c.Levels == 0 {
		c.Levels = 1
	}
	for _, err := range []error{
		checkWorkers(c.Workers),
		NotNegative("k", c.K),
		NotNegative("depth", c.Depth),
		within("priority levels", c.Levels, 1, MaxLevels),
		within("spares", c.Spares, 0, MaxWorkers),
		within("policy", int(c.Policy), int(FIFO), int(LIFO)),
		within("pinning", int(c.Pinning), int(PinAuto), int(PinCore)),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

// spec describes a queue for the machine in c, or else for the one that there is now.
func (c *Config) spec(workers, k int) ready.Spec {
	return ready.Spec{Machine: c.Topology, Workers: workers, K: k, FixedDepth: c.Depth, LIFO: c.Policy == LIFO}
}

func checkWorkers(n int) error { return within("workers", n, 1, MaxWorkers) }

func within(what string, n, lo, hi int) error {
	if n < lo || n > hi {
		return fmt.Errorf("leeway: %s = %d; it must be from %d to %d", what, n, lo, hi)
	}
	return nil
}

// NotNegative returns an error that names n, if it is negative.
func NotNegative(what string, n int) error {
	if n < 0 {
		return fmt.Errorf("leeway: %s = %d; it must not be negative", what, n)
	}
	return nil
}
