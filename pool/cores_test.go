package pool_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestABacklogOfSlowTasksStaysStrict(t *testing.T) {
	for _, policy := range []pool.Policy{pool.FIFO, pool.LIFO} {
		synctest.Test(t, func(t *testing.T) {
			p, err := pool.New(pool.WithWorkers(4), pool.WithPolicy(policy))
			if err != nil {
				t.Fatal(err)
			}
			slow := func() { time.Sleep(time.Millisecond) }
			err = p.Submit(slow)
			p.Wait()
			for range 10_000 {
				err = errors.Join(err, p.Submit(slow))
			}
			lanes := p.Stats().Lanes
			if err = errors.Join(err, p.Close()); err != nil || lanes != 1 {
				t.Errorf("under %v there are %d lanes; error %v", policy, lanes, err)
			}
		})
	}
}

// With this many callers and processors, the group gets stripes in nearly every run.
func TestAContendedGroupRunsOrSkipsEachTaskOnce(t *testing.T) {
	const callers, each = 8, 10_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(callers))
	for _, want := range []error{nil, errors.New("the task has failed")} {
		p, err := pool.New(pool.WithWorkers(callers))
		if err != nil {
			t.Fatal(err)
		}
		var (
			ran atomic.Uint64
			wg  sync.WaitGroup
		)
		g, _ := p.Group(context.Background())
		for range callers {
			wg.Go(func() {
				for range each {
					g.Go(func() error {
						if ran.Add(1) == callers*each/2 {
							return want
						}
						return nil
					})
				}
			})
		}
		wg.Wait()
		got, ranByWait := g.Wait(), ran.Load()
		if err := p.Close(); err != nil {
			t.Fatal(err)
		}
		if st := p.Stats(); !errors.Is(got, want) || ranByWait != st.Completed || st.Completed+st.Dropped+st.Refused != callers*each {
			t.Errorf("Wait = %v after %d tasks, want %v; Stats = %+v", got, ranByWait, want, st)
		}
	}
}
