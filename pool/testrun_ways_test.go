package pool_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/pool"
)

// A way is a call that takes task options. It returns when the task has ended.
type way func(p *pool.Pool, ctx context.Context, fn func(context.Context) error, opts ...pool.TaskOption) error

var ways = map[string]way{
	"Do": (*pool.Pool).Do,
	"Start": func(p *pool.Pool, ctx context.Context, fn func(context.Context) error, opts ...pool.TaskOption) error {
		return errOf(pool.Start(ctx, p, func(ctx context.Context) (int, error) { return 0, fn(ctx) }, opts...).Wait())
	},
}

// A service is a pool in a bubble, and the way in which a test calls it.
type service struct {
	testRun
	way   way
	limit []pool.Option
	p     *pool.Pool
	log   *eventLog
}

// eachService runs a test through Start and Do, under each kind of limit and each policy. The test
// must call open.
func eachService(t *testing.T, test func(s *service)) {
	var limit []pool.Option
	limits := map[string][]pool.Option{"default": nil, "hard": {pool.WithHardLimit()}}
	each(t, both(inBubble, limits, &limit), ways, func(r testRun, w way) { test(&service{testRun: r, way: w, limit: limit}) })
}

// open gives the service a new pool, in strict order, and an empty log.
func (s *service) open(workers int, opts ...pool.Option) *pool.Pool {
	s.p, s.log = s.pool(workers, slices.Concat(s.limit, opts, []pool.Option{pool.WithK(0)})...), new(eventLog)
	return s.p
}

// call runs f, and returns when it has ended or never will.
func (s *service) call(f func(), opts ...pool.TaskOption) error {
	return s.way(s.p, context.Background(), func(context.Context) error { f(); return nil }, opts...)
}

// send is call from another goroutine. It returns once nothing can move.
func (s *service) send(f func(), opts ...pool.TaskOption) <-chan error {
	return inBackground(func() error { return s.call(f, opts...) })
}

func inBackground(call func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- call() }()
	synctest.Wait()
	return result
}

// sendAll sends a task for each name, which logs it.
func (s *service) sendAll(opt pool.TaskOption, names ...string) {
	for _, name := range names {
		s.send(s.log.add(name), opt)
	}
}

// logs waits for the pool, and checks the order of the events under each policy.
func (s *service) logs(fifo, lifo string) {
	s.Helper()
	if s.p.Wait(); s.policy == pool.LIFO {
		fifo = lifo
	}
	equal(s, "the order", s.log.String(), "["+fifo+"]")
}

// takes checks how long f takes on the bubble's clock.
func (r testRun) takes(want time.Duration, f func()) {
	r.Helper()
	began := time.Now()
	f()
	equal(r, "the time taken", time.Since(began), want)
}

// noOption changes nothing.
var noOption = pool.Delay(0)
