package cell

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/cores/virtual"
	"github.com/leeway/leeway/internal/atom"
)

const hostWarmUp, hostMeasured = 10 * time.Millisecond, 40 * time.Millisecond

// host is the real machine, against which the simulation is checked.
type host struct {
	origin        time.Time
	stepsPerMicro int64
	results       chan Result
	counts        [virtual.MaxCores]struct {
		_ [120]byte
		atomic.Int64
	}
}

//go:noinline
func spin(steps int64) (x uint64) {
	for range steps {
		x = step(x)
	}
	return x
}

func (m *host) run(s Spec, start func() error) (Result, error) {
	runtime.GOMAXPROCS(s.Cores)
	m.origin, m.results = time.Now(), make(chan Result, 1)
	for range 20 {
		const steps = 100_000
		began := time.Now()
		runtime.KeepAlive(spin(steps))
		m.stepsPerMicro = max(m.stepsPerMicro, int64(steps*time.Microsecond/max(time.Since(began), 1)))
	}
	if err := start(); err != nil {
		return Result{}, err
	}
	return <-m.results, nil
}

type hostChannel chan func()

func (c hostChannel) Send(f func())   { c <- f }
func (c hostChannel) Receive() func() { return <-c }

func (*host) spawn(f func())              { go f() }
func (*host) newChannel(size int) channel { return make(hostChannel, size) }
func (*host) newWaitGroup() waitGroup     { return new(sync.WaitGroup) }
func (m *host) compute(d time.Duration)   { runtime.KeepAlive(spin(int64(d) * m.stepsPerMicro / 1000)) }
func (*host) allocate(time.Duration)      {}
func (*host) newClosure() virtual.Closure { return 0 }
func (m *host) now() time.Duration        { return time.Since(m.origin) }
func (*host) awaitIdle()                  { time.Sleep(time.Millisecond) }

func (m *host) runTask(_ virtual.Closure, work time.Duration) {
	m.compute(work)
	m.counts[atom.Stripe(len(m.counts))].Add(1)
}

func (m *host) measure(func() bool) {
	countAfter := func(d time.Duration) (tasks int64, at time.Duration) {
		time.Sleep(d)
		for i := range m.counts {
			tasks += m.counts[i].Load()
		}
		return tasks, m.now()
	}
	go func() {
		before, from := countAfter(hostWarmUp)
		after, to := countAfter(hostMeasured)
		m.finish(Result{TasksPerSecond: float64(after-before) / (to - from).Seconds()})
	}()
}

func (m *host) finish(r Result) { m.results <- r }
