package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/pool"
)

const (
	workers  = 4                // requests that run at once
	capacity = 128              // requests that may wait; one tenant gets at most about half of it
	deadline = 2 * time.Second  // for a request, its wait included
	maxWait  = deadline / 2     // for its start, so that one that starts has time to finish
	grace    = 10 * time.Second // for shutting down
)

type service struct {
	pool        *pool.Pool
	deadline    time.Duration
	waited, ran atomic.Int64 // nanoseconds, over all tasks
}

func newService(deadline, maxWait time.Duration) (s *service, err error) {
	s = &service{deadline: deadline}
	s.pool, err = pool.New(pool.WithWorkers(workers), pool.WithCapacity(capacity), pool.WithOverloadControl(maxWait),
		pool.WithObserver(1, func(t pool.Timing) {
			s.waited.Add(int64(t.Waited))
			s.ran.Add(int64(t.Ran))
		}))
	return s, err
}

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/work", s.work)
	mux.HandleFunc("/metrics", s.metrics)
	return mux
}

func (s *service) work(w http.ResponseWriter, r *http.Request) {
	key := r.FormValue("key")
	takes, err := time.ParseDuration(cmp.Or(r.FormValue("takes"), "100ms"))
	if key == "" || err != nil || takes < 0 {
		http.Error(w, "want a key, and perhaps a tenant and a duration: /work?tenant=acme&key=alice&takes=300ms", http.StatusBadRequest)
		return
	}

	// A real service takes the tenant from the caller's credentials.
	tenant := cmp.Or(r.FormValue("tenant"), key)
	// Keys belong to the whole pool, so one tenant's must differ from another's.
	key = strconv.Quote(tenant) + key

	// If the deadline passes or the client leaves, a request that still waits never runs.
	ctx, cancel := context.WithTimeout(r.Context(), s.deadline)
	defer cancel()
	err = s.pool.Do(ctx, func(ctx context.Context) error {
		select { // Your own work goes here. It runs on the handler's goroutine.
		case <-time.After(takes):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}, pool.Tenant(tenant), pool.Key(key), pool.NoWait())

	// The answer is written after Do, so that a slow client holds no worker.
	switch {
	case err == nil:
		fmt.Fprintln(w, "done in", takes)
	case errors.Is(err, pool.ErrOverloaded), errors.Is(err, pool.ErrFull), errors.Is(err, pool.ErrClosed):
		w.Header().Set("Retry-After", "1")
		http.Error(w, "busy", http.StatusServiceUnavailable)
	case errors.Is(err, context.DeadlineExceeded):
		http.Error(w, "the deadline passed", http.StatusGatewayTimeout)
	case !errors.Is(err, context.Canceled): // if it is, the client has left
		log.Print(err)
		http.Error(w, "the work failed", http.StatusInternalServerError)
	}
}

// metrics writes in Prometheus's text format.
func (s *service) metrics(w http.ResponseWriter, _ *http.Request) {
	stats, overloaded := s.pool.Stats(), 0
	if stats.Overloaded {
		overloaded = 1
	}
	fmt.Fprintln(w, "pool_queued", stats.Queued)
	fmt.Fprintln(w, "pool_running", stats.Running)
	fmt.Fprintln(w, "pool_behind", stats.Behind)
	fmt.Fprintln(w, "pool_overloaded", overloaded)
	fmt.Fprintln(w, "pool_completed_total", stats.Completed)
	fmt.Fprintln(w, "pool_refused_total", stats.Refused)
	fmt.Fprintln(w, "pool_dropped_total", stats.Dropped)
	fmt.Fprintln(w, "pool_shed_total", stats.Shed)
	fmt.Fprintln(w, "pool_waited_seconds_total", time.Duration(s.waited.Load()).Seconds())
	fmt.Fprintln(w, "pool_ran_seconds_total", time.Duration(s.ran.Load()).Seconds())
}
