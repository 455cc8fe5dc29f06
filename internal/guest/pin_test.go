//go:build linux && leeway_guest

package guest

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/leeway/leeway/pool"
	"github.com/leeway/leeway/sched"
)

func newPool(opts ...pool.Option) *pool.Pool {
	p, err := pool.New(opts...)
	must(err)
	return p
}

// occupy starts n tasks that stay until release is called, and returns the CPUs
// of their threads, sorted.
func occupy(p *pool.Pool, n int) (cpus []string, release func()) {
	started, leave := make(chan string), make(chan struct{})
	var left sync.WaitGroup
	left.Add(n)
	for range n {
		must(p.Submit(func() {
			defer left.Done()
			started <- cpusOf(0)
			<-leave
		}))
	}
	for range n {
		cpus = append(cpus, <-started)
	}
	slices.Sort(cpus)
	return cpus, func() { close(leave); left.Wait() }
}

// workerCPUs gives every worker a task, and returns where they ran.
func workerCPUs(p *pool.Pool) []string {
	cpus, release := occupy(p, p.Stats().Workers)
	release()
	p.Wait()
	return cpus
}

func TestAWorkersFirstTaskIsPinned(t *testing.T) {
	for _, c := range []struct {
		mode             pool.Pinning
		cpuset           string
		workers, process string
	}{
		{pool.PinNode, "0-3", "[[0 1] [0 1] [2 3] [2 3]]", "[0 1 2 3]"},
		{pool.PinNode, "1-3", "[[1] [2 3] [2 3]]", "[1 2 3]"},
		{pool.PinCore, "0-3", "[[0] [1] [2] [3]]", "[0 1 2 3]"},
		{pool.PinCore, "1-2", "[[1] [2]]", "[1 2]"},
	} {
		t.Run(fmt.Sprint(c.mode, " on ", c.cpuset), func(t *testing.T) {
			isolated(t, start{cpuset: c.cpuset}, func(t *testing.T) {
				p := newPool(pool.WithPinning(c.mode))
				equal(t, "the workers' CPUs", workerCPUs(p), c.workers)
				must(p.Close())
				equal(t, "PinFailures", p.Stats().PinFailures, 0)
				equal(t, "the threads' CPUs after Close", threadCPUs(), c.process)
			})
		})
	}
}

func TestTheSchedulerPinsToNodesByDefault(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		cpus := make(chan string, 1)
		s, err := sched.New(sched.Config{}, func(*sched.Worker, int) { cpus <- cpusOf(0) })
		must(err)
		equal(t, "Pinning", s.Stats().Pinning, sched.PinNode)
		must(s.Submit(1))
		if got := <-cpus; got != "[0 1]" && got != "[2 3]" {
			t.Errorf("the item ran on CPUs %s, want one node's", got)
		}
	})
}

func TestWorkersThreadsFollowTheProcess(t *testing.T) {
	eachStory(t, func(t *testing.T) (unpin func()) {
		n := len(allowed())
		p := newPool(pool.WithPinning(pool.PinCore), pool.WithWorkers(n))
		_, release := occupy(p, n)
		equal(t, "pinned workers", p.Stats().Pinned, n)
		return func() {
			release()
			must(p.Close())
			equal(t, "PinFailures", p.Stats().PinFailures, 0)
		}
	})
}

func TestResizeDetectsTheMachineAgain(t *testing.T) {
	for name, c := range map[string]struct {
		start  start
		change func()
		want   []string
	}{
		"cpuset grows":      {start{cpuset: "0-1"}, func() { setCpuset("0-3") }, []string{"[0]", "[1]", "[2]", "[3]"}},
		"cpuset moves":      {start{cpuset: "0-1"}, func() { setCpuset("1-3") }, []string{"[1]", "[2]", "[3]"}},
		"taskset":           {start{}, func() { taskset(1, 3) }, []string{"[1]", "[3]"}},
		"node comes online": {start{offline: []int{2, 3}}, func() { setOnline(true, 2, 3) }, []string{"[0]", "[1]", "[2]", "[3]"}},
	} {
		t.Run(name, func(t *testing.T) {
			isolated(t, c.start, func(t *testing.T) {
				p := newPool(pool.WithPinning(pool.PinCore))
				c.change()
				must(p.Resize(len(c.want)))
				equal(t, "the workers' CPUs", workerCPUs(p), c.want)
			})
		})
	}
}

func TestARefusedPinIsTriedAgain(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		p := newPool(pool.WithPinning(pool.PinCore), pool.WithWorkers(1))
		setCpuset("1-3")
		equal(t, "the worker's CPUs without CPU 0", workerCPUs(p), "[[1 2 3]]")
		if p.Stats().PinFailures == 0 {
			t.Error("no pin was refused")
		}
		setCpuset("0-3")
		eventually(t, "the worker's CPUs with CPU 0", func() []string { return workerCPUs(p) }, "[[0]]")
	})
}

func TestWorkersThatResizeAddsGetCPUsOfTheirOwn(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		p := newPool(pool.WithPinning(pool.PinCore), pool.WithWorkers(1))
		var cpus []string
		for workers := 1; workers <= machineCPUs; workers++ {
			must(p.Resize(workers))
			added, release := occupy(p, 1)
			defer release()
			cpus = append(cpus, added...)
		}
		slices.Sort(cpus)
		equal(t, "the workers' CPUs", cpus, "[[0] [1] [2] [3]]")
	})
}

func TestRunningWorkersNeverShareASeat(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		seats := make(chan int)
		s, err := sched.New(sched.Config{Workers: 1}, func(w *sched.Worker, leave chan struct{}) {
			seats <- w.Seat()
			<-leave
		})
		must(err)
		running := map[int]chan struct{}{}
		for _, workers := range []int{1, 2, 4, 3, 6, 2, 5} {
			must(s.Resize(workers))
			// The lowest seats go, so that those which stay lie past the new size.
			for seat := 0; len(running) > workers; seat++ {
				if leave, ok := running[seat]; ok {
					close(leave)
					delete(running, seat)
				}
			}
			for len(running) < workers {
				leave := make(chan struct{})
				must(s.Submit(leave))
				seat := <-seats
				if running[seat] != nil {
					t.Fatalf("after Resize(%d), two running items hold seat %d", workers, seat)
				}
				running[seat] = leave
			}
		}
	})
}
