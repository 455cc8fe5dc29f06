package virtual

import "iter"

// This follows runtime/proc.go, and uses its words.

type goroutine struct {
	resume func() (_ struct{}, alive bool)
	yield  func(struct{}) bool
}

func newGoroutine(f func()) *goroutine {
	g := new(goroutine)
	g.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		g.yield = yield
		f()
	})
	return g
}

func (g *goroutine) suspend() { g.yield(struct{}{}) }

// A processor is the scheduler's part of a core.
type processor struct {
	current, runnext *goroutine
	runq             []*goroutine
	slices           int  // begun so far
	sliceStart       tick // of the last

	spinning bool
	passes   int        // over the other cores, with nothing found
	victim   *core      // whose runnext it is waiting to steal
	wanted   *goroutine // what was there
}

var (
	globalRunq []*goroutine
	idle       []*core
	spinning   int
	schedLock  line
)

const (
	globalEvery = 61 // slices, a processor looks at globalRunq first
	stealPasses = 4
	maxBatch    = 128
)

func popFront[T any](queue *[]T) (first T) {
	first, *queue = (*queue)[0], (*queue)[1:]
	return first
}

// step runs c's goroutine until that pauses, or else takes one step to find one.
func (c *core) step() {
	if c.current == nil {
		c.schedule()
	} else if _, alive := c.current.resume(); !alive {
		c.current = nil
	}
}

func (c *core) schedule() {
	g, newSlice := c.takeWanted(), true
	switch {
	case g != nil:
	case len(globalRunq) > 0 && (c.slices%globalEvery == 0 || !c.hasRunnable()):
		g = c.takeGlobal()
	case c.runnext != nil:
		g, c.runnext, newSlice = c.runnext, nil, false
	case len(c.runq) > 0:
		g = popFront(&c.runq)
	case c.spinning || 2*spinning < len(cores)-len(idle):
		c.setSpinning(true)
		if g = c.steal(); g == nil && c.spinning {
			return
		}
	}
	if g == nil {
		c.useSchedLock()
		c.asleep, idle = true, append(idle, c)
		return
	}
	c.current, c.passes = g, 0
	if newSlice {
		c.slices++
		c.sliceStart = c.now
	}
	if c.now += switchCost; c.spinning {
		c.setSpinning(false)
		wakeSpinner()
	}
}

func (c *core) hasRunnable() bool { return c.runnext != nil || len(c.runq) > 0 }

func (c *core) setSpinning(on bool) {
	switch {
	case on && !c.spinning:
		spinning++
	case !on && c.spinning:
		spinning--
	}
	c.spinning = on
}

func (c *core) takeWanted() (g *goroutine) {
	if c.victim != nil && c.victim.runnext == c.wanted {
		g, c.victim.runnext = c.wanted, nil
	}
	c.victim = nil
	return g
}

func (c *core) takeGlobal() *goroutine {
	g := popFront(&globalRunq)
	if c.slices%globalEvery != 0 {
		for range min(len(globalRunq)/len(cores), maxBatch) {
			c.runq = append(c.runq, popFront(&globalRunq))
		}
	}
	c.useSchedLock()
	return g
}

// steal makes one pass over the other cores. After the last it waits for a runnext, or else stops
// spinning.
func (c *core) steal() *goroutine {
	var withRunnext *core
	first := random.IntN(len(cores))
	for i := range cores {
		victim := cores[(first+i)%len(cores)]
		if n := (len(victim.runq) + 1) / 2; n > 0 {
			g := victim.runq[0]
			c.runq, victim.runq = append(c.runq, victim.runq[1:n]...), victim.runq[n:]
			c.now += 3*nearTransfer + tick(i)*victimCost
			return g
		}
		if victim.runnext != nil && withRunnext == nil {
			withRunnext = victim
		}
	}
	switch c.passes = (c.passes + 1) % stealPasses; {
	case c.passes > 0:
		c.now += stealCost + tick(len(cores)-len(idle))*victimCost
	case withRunnext != nil:
		c.victim, c.wanted = withRunnext, withRunnext.runnext
		c.now += runnextWait
	default:
		c.setSpinning(false)
	}
	return nil
}

func (c *core) useSchedLock() {
	done := max(schedLock.busyUntil, c.now) + nearTransfer
	recordMiss(&schedLock, schedulerSite, nearTransfer, done-c.now)
	schedLock.busyUntil, c.now = done, done
}

// wakeSpinner is the runtime's wakep.
func wakeSpinner() {
	if last := len(idle) - 1; spinning == 0 && last >= 0 {
		c := idle[last]
		idle = idle[:last]
		c.setSpinning(true)
		c.wake()
	}
}

func ready(g *goroutine) {
	c := running
	if c.runnext != nil {
		c.runq = append(c.runq, c.runnext)
	}
	c.runnext = g
	c.now += readyCost
	wakeSpinner()
}

// park gives up the core, until somebody passes the calling goroutine to ready.
func park() {
	g := running.current
	running.current = nil
	g.suspend()
}
