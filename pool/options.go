package pool

import (
	"context"
	"errors"
	"time"

	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/observe"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/sched"
)

// A Policy is the order in which tasks start.
type Policy = sched.Policy

const (
	// FIFO is the default. It starts the oldest task first: when a worker
	// takes a task, at most k older ones still wait, and none is overtaken by
	// more than k newer ones.
	FIFO = sched.FIFO
	// LIFO starts the newest task first: at most k newer ones still wait. It
	// suits tasks that submit tasks. An old task waits as long as new ones come.
	LIFO = sched.LIFO
)

// Pinning says where a busy worker's thread may run. If the system refuses, the
// worker runs unpinned, and [Stats] counts it.
//
// Under PinNode and PinCore a worker is locked to its thread. The runtime ends the
// process if an [iter.Pull] iterator is advanced under another thread lock than it
// was made under, so in these modes a task must use only iterators that it made.
type Pinning = sched.Pinning

const (
	// PinAuto is the default. A pool runs code that may not be safe on a locked
	// thread, so it is the same as PinOff.
	PinAuto = sched.PinAuto
	// PinOff leaves threads to the kernel.
	PinOff = sched.PinOff
	// PinNode keeps each worker on the CPUs of one NUMA node.
	PinNode = sched.PinNode
	// PinCore keeps each worker on one CPU, using distinct cores first. A
	// process that a task starts inherits that one CPU.
	PinCore = sched.PinCore
)

// DefaultK is k for a pool made without [WithK]: the value at which the
// benchmarks' gains level off. A lightly loaded pool uses none of it.
const DefaultK = 4096

const defaultSpares = 256

// An Option configures [New].
type Option func(*config) error

// config is part of the API through Option, so its exported fields must stay.
type config struct {
	sched.Config
	capacity    int
	onPanic     func(*PanicError)
	idleTimeout time.Duration
	ctx         context.Context
	observer    *observe.Observer
	maxWait     time.Duration
	tenantLimit int
	hardLimit   bool
	isDefault   bool
}

func (c *config) forEngine() engine.Config {
	pinning := c.Pinning
	if pinning == PinAuto {
		pinning = PinOff
	}
	return engine.Config{
		Workers: c.Workers, K: c.K, Depth: c.Depth, Levels: c.Levels, Spares: c.Spares, HardLimit: c.hardLimit,
		Policy: engine.Policy(c.Policy), Pinning: engine.Pinning(pinning), Topology: c.Topology,
		OnPanic: c.OnPanic, IdleTimeout: c.idleTimeout, Context: c.ctx, FollowGOMAXPROCS: c.isDefault, RetireOnWait: c.isDefault,
	}
}

func newConfig(opts []Option) (config, error) {
	c := config{Config: sched.Config{K: DefaultK, Spares: defaultSpares}, idleTimeout: engine.DefaultIdleTimeout}
	for _, opt := range opts {
		if opt == nil {
			return c, errors.New("leeway: an option is nil")
		}
		if err := opt(&c); err != nil {
			return c, err
		}
	}
	return c, nil
}

// set makes an option whose value the engine checks.
func set(f func(*config)) Option {
	return func(c *config) error {
		f(c)
		return nil
	}
}

// atLeast makes an option that refuses a value below least.
func atLeast(what string, n, least int, f func(*config)) Option {
	if n < least {
		return invalid(errTooSmall(what, n, least))
	}
	return set(f)
}

func invalid(err error) Option { return func(*config) error { return err } }

// WithWorkers sets how many tasks run at once, up to [sched.MaxWorkers]. Zero,
// the default, means GOMAXPROCS. Workers start as they are needed.
func WithWorkers(n int) Option { return set(func(c *config) { c.Workers = n }) }

// WithK sets how far out of order a task may start. Zero is strict order.
func WithK(k int) Option { return set(func(c *config) { c.K = k }) }

// WithDepth fixes the depth at n, or at the most that k allows if that is less, and
// never above 1024. Under LIFO it is at least 2, and an odd one may be lowered by one.
// The depth is how many tasks a goroutine may put on or take from one lane of the
// ready-queue before it must move to another. By default the pool stays in strict order
// until that costs something, and then deepens as far as k allows.
func WithDepth(n int) Option { return atLeast("depth", n, 1, func(c *config) { c.Depth = n }) }

// WithPolicy chooses [FIFO] or [LIFO].
func WithPolicy(p Policy) Option { return set(func(c *config) { c.Policy = p }) }

// WithPinning chooses [PinAuto], [PinOff], [PinNode] or [PinCore].
func WithPinning(p Pinning) Option { return set(func(c *config) { c.Pinning = p }) }

// WithTopology plans for the given machine, which must not be changed
// afterwards, instead of the one that [numa.Detect] finds.
func WithTopology(t *numa.Topology) Option { return set(func(c *config) { c.Topology = t }) }

// WithPanicHandler has h called, on the worker, when a submitted task panics.
// Without one the panic ends the program, as it would under a go statement. A
// panic in a group or future is its error, and does not reach h.
func WithPanicHandler(h func(*PanicError)) Option { return set(func(c *config) { c.onPanic = h }) }

// WithCapacity admits a task from outside the pool only while fewer than n are
// queued. Running tasks do not count, nor do those that free workers are about to
// take: an idle pool accepts n tasks and one for each worker, or just n if it is
// paused. Tasks that the pool's own tasks submit do count, but are admitted
// regardless, since waiting could deadlock. Zero, the default, means no limit.
func WithCapacity(n int) Option { return atLeast("capacity", n, 0, func(c *config) { c.capacity = n }) }

// WithPriorities gives the pool that many levels, up to [sched.MaxLevels], for
// [Pool.SubmitPriority] and [Priority]. All other tasks go to the least urgent. The default is 1.
func WithPriorities(levels int) Option {
	return atLeast("priority levels", levels, 1, func(c *config) { c.Levels = levels })
}

// WithSpares sets how many tasks at once may lend their seat through [Pool.Blocking], or
// while they wait for a [Delay]. The default is 256.
func WithSpares(n int) Option { return set(func(c *config) { c.Spares = n }) }

// WithHardLimit never lets more tasks than workers run their own code at once, outside
// [Pool.Blocking] and the pool's waits. A task that comes back from one of those, or gives
// it up, first waits for a seat, ahead of queued tasks. And no queued task starts while as
// many as workers and spares together are unfinished, unless a waiting task needs it.
//
// The pool's own waits still end, unless they form a cycle. But as with a semaphore, a task
// that depends on another through a lock, a channel or a cancellation can hang.
func WithHardLimit() Option { return set(func(c *config) { c.hardLimit = true }) }

// WithIdleTimeout has a worker exit when it has been idle for d, so that a pool
// which is dropped without Close leaves nothing behind. The default is 1 s. Zero
// means at once. With a negative d, as many idle workers as there are seats stay for ever.
func WithIdleTimeout(d time.Duration) Option { return set(func(c *config) { c.idleTimeout = d }) }
