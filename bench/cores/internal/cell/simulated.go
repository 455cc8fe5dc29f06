package cell

import (
	"cmp"
	"time"

	"github.com/leeway/leeway/bench/cores/virtual"
)

// A phase lasts for so many tasks for each core, within two limits of simulated time. A small
// machine counts as minCores.
type phase struct {
	tasksPerCore int
	least, most  time.Duration
}

var (
	warmUp   = phase{400, time.Millisecond, 4 * time.Millisecond}
	measured = phase{600, 2 * time.Millisecond, 8 * time.Millisecond}
)

const (
	minCores  = 32
	lookEvery = 64 // tasks, to see whether the pool has relaxed
)

// simulated is the machine of package virtual.
type simulated struct {
	result  Result
	relaxed func() bool // nil once it has reported true

	phase        *phase
	began, since time.Duration // the load, and the phase
	tasks        int           // in the phase
}

func (m *simulated) run(s Spec, start func() error) (Result, error) {
	var failure error
	err := virtual.Run(s.Cores, s.Seed, func() {
		if failure = start(); failure != nil {
			virtual.Stop()
		}
	})
	return m.result, cmp.Or(failure, err)
}

func (*simulated) spawn(f func())              { virtual.Go(f) }
func (*simulated) newChannel(size int) channel { return virtual.NewChan[func()](size) }
func (*simulated) newWaitGroup() waitGroup     { return new(virtual.WaitGroup) }
func (*simulated) compute(d time.Duration)     { virtual.Work(d) }
func (*simulated) allocate(d time.Duration)    { virtual.Work(d) }
func (*simulated) newClosure() virtual.Closure { return virtual.NewClosure() }
func (*simulated) now() time.Duration          { return virtual.Clock() }

func (*simulated) awaitIdle() {
	for virtual.Work(time.Microsecond); !virtual.OthersIdle(); {
		virtual.Work(5 * time.Microsecond)
	}
}

func (m *simulated) measure(relaxed func() bool) {
	m.relaxed, m.began = relaxed, m.now()
	m.enter(&warmUp)
}

func (m *simulated) enter(p *phase) { m.phase, m.since, m.tasks = p, m.now(), 0 }

func (m *simulated) runTask(c virtual.Closure, work time.Duration) {
	c.Use()
	virtual.Work(work)
	if m.phase == nil {
		return
	}
	if m.tasks++; m.relaxed != nil && m.tasks%lookEvery == 0 {
		now := m.now()
		virtual.Outside(func() {
			if m.relaxed() {
				m.relaxed, m.result.RelaxedAfter = nil, now-m.began
			}
		})
	}
	elapsed := m.now() - m.since
	switch enough := m.tasks > m.phase.tasksPerCore*max(virtual.NumCPU(), minCores); {
	case elapsed <= m.phase.least || !enough && elapsed <= m.phase.most:
	case m.phase == &warmUp:
		m.enter(&measured)
		virtual.StartProfile()
	default:
		m.result.TasksPerSecond = float64(m.tasks) / elapsed.Seconds()
		m.finish(m.result)
	}
}

func (m *simulated) finish(r Result) {
	m.result, m.result.Profile = r, virtual.ReadProfile()
	virtual.Stop()
}
