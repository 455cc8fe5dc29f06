package pool_test

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

func TestOneUnstartedTaskKeepsNoneOfTheOthersThatSharedItsContext(t *testing.T) {
	usualCollections(t)
	tasks := manyTasks
	if os.Getenv("LEEWAY_LONG") != "" {
		tasks = 1_000_000
	}
	each(t, inBubble, map[string]int{"a trickle": 20, "one burst": tasks}, func(r testRun, atOnce int) {
		p := r.pool(2)
		ctx, cancel := context.WithCancel(r.Context())
		defer cancel()
		unstarted := start(ctx, p, r.never(), pool.Delay(time.Hour))
		for range tasks / atOnce {
			p.Pause()
			var futures []*pool.Future[int]
			for range atOnce {
				futures = append(futures, start(ctx, p, nothing))
			}
			p.Resume()
			for _, f := range futures {
				r.ok(errOf(f.Wait()))
			}
		}
		// The ready-queue keeps some memory after a burst, so this measures what ends with the context.
		before := heapInUse()
		cancel()
		r.is(waitFor(unstarted).atMost(time.Second), context.Canceled)
		r.ok(waitFunc(p.WaitContext).atMost(time.Second))
		if kept := before - heapInUse(); kept > slack/4 {
			r.Errorf("one task kept %d bytes", kept)
		}
	})
}
