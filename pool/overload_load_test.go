package pool_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/leeway/leeway/pool"
)

// These tests offer a service's load under synctest's clock, so their figures are exact.
const (
	loadWorkers  = 8
	loadTask     = 10 * time.Millisecond
	loadDeadline = 200 * time.Millisecond
	loadMaxWait  = 100 * time.Millisecond
	loadTime     = 2 * time.Second
	floodRate    = 2400 // a second, which is three times what the workers can do
)

// A client sends requests at random, and keeps the latencies of those that are served in time.
type client struct {
	rate int
	opts []pool.TaskOption

	mu     sync.Mutex
	sent   int
	served []time.Duration
}

func (c *client) send(p *pool.Pool, seed uint64) {
	var requests sync.WaitGroup
	random := rand.New(rand.NewPCG(seed, 1))
	for end := time.Now().Add(loadTime); time.Now().Before(end); c.sent++ {
		time.Sleep(time.Duration(random.ExpFloat64() * float64(time.Second) / float64(c.rate)))
		requests.Go(func() {
			start := time.Now()
			ctx, cancel := context.WithTimeout(context.Background(), loadDeadline)
			defer cancel()
			if p.Do(ctx, func(context.Context) error { time.Sleep(loadTask); return nil }, c.opts...) == nil && ctx.Err() == nil {
				c.mu.Lock()
				defer c.mu.Unlock()
				c.served = append(c.served, time.Since(start))
			}
		})
	}
	requests.Wait()
	slices.Sort(c.served)
}

func (c *client) percentile(n int) time.Duration { return c.served[(len(c.served)-1)*n/100] }

func offer(p *pool.Pool, clients ...*client) {
	var all sync.WaitGroup
	for i, c := range clients {
		all.Go(func() { c.send(p, uint64(i)) })
	}
	all.Wait()
}

func TestAnOverloadedPoolServesWhatItCanSoon(t *testing.T) {
	inBubble(t, func(r testRun) {
		flood := &client{rate: floodRate}
		offer(r.pool(loadWorkers, pool.WithOverloadControl(loadMaxWait)), flood)
		if most := int(loadWorkers * loadTime / loadTask); len(flood.served) < most*95/100 || flood.percentile(50) > 2*loadTask {
			r.Errorf("served %d of a possible %d, with a median of %v", len(flood.served), most, flood.percentile(50))
		}
	})
}

func TestQuietTenantsAreServedBesideAFlood(t *testing.T) {
	type setup struct {
		pool pool.Option
		task []pool.TaskOption
	}
	each(t, inBubble, map[string]setup{
		"overload control": {pool: pool.WithOverloadControl(loadMaxWait)},
		"a capacity":       {pool.WithCapacity(64), []pool.TaskOption{pool.NoWait()}},
	}, func(r testRun, s setup) {
		clients := []*client{{rate: floodRate, opts: append(s.task, pool.Tenant("flood"))}}
		for _, name := range []string{"a", "b", "c", "d"} {
			clients = append(clients, &client{rate: 40, opts: append(s.task, pool.Tenant(name))})
		}
		offer(r.pool(loadWorkers, s.pool), clients...)
		served := len(clients[0].served)
		for _, quiet := range clients[1:] {
			if served += len(quiet.served); len(quiet.served) < quiet.sent || quiet.percentile(99) > 50*time.Millisecond {
				r.Errorf("a quiet tenant had %d of %d served, with a p99 of %v", len(quiet.served), quiet.sent, quiet.percentile(99))
			}
		}
		if most := int(loadWorkers * loadTime / loadTask); served < most*95/100 {
			r.Errorf("served %d of a possible %d", served, most)
		}
	})
}

func TestBusyTenantsShareAnOverloadedPoolEvenly(t *testing.T) {
	inBubble(t, func(r testRun) {
		clients := []*client{{rate: 40, opts: []pool.TaskOption{pool.Tenant("quiet")}}}
		const busy = 8 // whose turns take longer than half of maxWait to serve
		for range busy {
			clients = append(clients, &client{rate: floodRate / busy, opts: []pool.TaskOption{pool.Tenant(newKey())}})
		}
		offer(r.pool(loadWorkers, pool.WithOverloadControl(loadMaxWait)), clients...)
		quiet := clients[0]
		if len(quiet.served) < quiet.sent*95/100 {
			r.Errorf("the quiet tenant had %d of %d served", len(quiet.served), quiet.sent)
		}
		share := (int(loadWorkers*loadTime/loadTask) - quiet.sent) / busy
		for _, c := range clients[1:] {
			if len(c.served) < share*3/4 {
				r.Errorf("a busy tenant had %d served, and its share is %d", len(c.served), share)
			}
		}
	})
}
