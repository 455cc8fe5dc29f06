package load

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/leeway/leeway/pool"
)

// A server is a way to limit how many of a service's requests run at once. Each trial opens a new one.
type server struct {
	name string
	peer bool
	open func() (h handler, release func() error, err error)
}

// A handler returns nil once it has run work, or else why it never will. The tenant is empty if the
// traffic has only one.
type handler func(ctx context.Context, tenant string, work func()) error

func poolServer(name string, poolOpts []pool.Option, taskOpts ...pool.TaskOption) server {
	return server{name: name, open: func() (handler, func() error, error) {
		p, err := pool.New(append([]pool.Option{pool.WithWorkers(serviceWorkers)}, poolOpts...)...)
		return func(ctx context.Context, tenant string, work func()) error {
			opts := taskOpts
			if tenant != "" {
				opts = append([]pool.TaskOption{pool.Tenant(tenant)}, opts...)
			}
			return p.Do(ctx, func(context.Context) error { work(); return nil }, opts...)
		}, p.Close, err
	}}
}

// semaphoreServer waits for the request's deadline, or for timeout if that is set.
func semaphoreServer(timeout time.Duration) server {
	name := "semaphore"
	if timeout > 0 {
		name += fmt.Sprintf(", %d ms timeout", timeout.Milliseconds())
	}
	return server{name: name, peer: true, open: func() (handler, func() error, error) {
		s := semaphore.NewWeighted(serviceWorkers)
		return func(ctx context.Context, _ string, work func()) error { return holding(ctx, timeout, work, s) }, nil, nil
	}}
}

// tenantSemaphores is fairness by hand: a request takes its tenant's semaphore, and then the shared one.
func tenantSemaphores() server {
	return server{name: "a semaphore for each tenant too", peer: true, open: func() (handler, func() error, error) {
		var byTenant sync.Map
		shared := semaphore.NewWeighted(serviceWorkers)
		return func(ctx context.Context, tenant string, work func()) error {
			own, _ := byTenant.LoadOrStore(tenant, semaphore.NewWeighted(serviceWorkers))
			return holding(ctx, serviceMaxWait, work, own.(*semaphore.Weighted), shared)
		}, nil, nil
	}}
}

func holding(ctx context.Context, timeout time.Duration, work func(), semaphores ...*semaphore.Weighted) error {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	for _, s := range semaphores {
		if err := s.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.Release(1)
	}
	work()
	return nil
}

var errChannelFull = errors.New("the channel is full")

// channelServer refuses a request at once if its channel is full. Its workers skip those that have expired.
func channelServer(size int) server {
	return server{name: fmt.Sprint("channel of ", size), peer: true, open: func() (handler, func() error, error) {
		tasks := make(chan func(), size)
		var workers sync.WaitGroup
		for range serviceWorkers {
			workers.Go(func() {
				for task := range tasks {
					task()
				}
			})
		}
		return func(ctx context.Context, _ string, work func()) error {
			done := make(chan error, 1)
			select {
			case tasks <- func() {
				err := ctx.Err()
				if err == nil {
					work()
				}
				done <- err
			}:
				return <-done
			default:
				return errChannelFull
			}
		}, func() error { close(tasks); workers.Wait(); return nil }, nil
	}}
}
