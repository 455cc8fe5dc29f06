package virtual

import (
	"testing"
	"time"
)

// A process has one machine, so its checks share a run. They report with Error, since a simulated
// goroutine is not the test's.
func TestTheMachine(t *testing.T) {
	const cores = 8
	inParallel := func(f func()) {
		var wg WaitGroup
		wg.Add(cores)
		for range cores {
			Go(func() {
				f()
				wg.Add(-1)
			})
		}
		wg.Wait()
	}
	err := Run(cores, 1, func() {
		began := Clock()
		inParallel(func() { Work(time.Millisecond) })
		if d := Clock() - began; d < 900*time.Microsecond || d > 1500*time.Microsecond {
			t.Errorf("1 ms of work on each core took %v", d)
		}

		shared := new(struct {
			mu    Mutex
			count int
		})
		StartProfile()
		inParallel(func() {
			for range 1000 {
				Name(&shared.mu, slotSite).Lock()
				n := shared.count
				Work(time.Microsecond)
				shared.count = n + 1
				shared.mu.Unlock()
			}
		})
		if p := ReadProfile(); shared.count != cores*1000 || len(p.Locks) == 0 || p.Locks[0].Name != siteNames[slotSite] {
			t.Errorf("under a contended lock, the count is %d and the profile %v", shared.count, p)
		}

		c := NewChan[int](2)
		Go(func() {
			for i := range 100 {
				c.Send(i)
			}
		})
		for i := range 100 {
			if got := c.Receive(); got != i {
				t.Errorf("received %d, want %d", got, i)
			}
		}
		c.Receive()
	})
	if err == nil {
		t.Error("a deadlock was not reported")
	}
}
