package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"
)

// These tests use real connections and the real clock. So that no verdict depends on the
// machine's speed, requests of an hour hold the workers, and a limit that is not under test
// is an hour too.

// A site is a service that listens on loopback.
type site struct {
	*testing.T
	listener  net.Listener
	interrupt func()
	served    chan error
}

type response struct {
	status int // zero if there was none
	body   string
}

func newSite(t *testing.T, maxWait time.Duration) site {
	service, err := newService(time.Hour, maxWait)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := listen(0)
	if err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	s := site{t, listener, interrupt, make(chan error, 1)}
	go func() { s.served <- service.serve(ctx, listener) }()
	t.Cleanup(func() {
		if err := <-s.served; err != nil {
			t.Error(err)
		}
	})
	return s
}

var web = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}

func (s site) get(ctx context.Context, path string) response {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+s.listener.Addr().String()+path, nil)
	if err != nil {
		return response{body: err.Error()}
	}
	r, err := web.Do(request)
	if err != nil {
		return response{body: err.Error()}
	}
	defer r.Body.Close() //nolint:errcheck // only read from
	body, _ := io.ReadAll(r.Body)
	return response{r.StatusCode, string(body)}
}

// flood sends n requests at once, each with its own key.
func (s site) flood(ctx context.Context, tenant string, n int, takes time.Duration) <-chan response {
	responses := make(chan response, n)
	for i := range n {
		go func() { responses <- s.get(ctx, fmt.Sprintf("/work?tenant=%s&key=%d&takes=%v", tenant, i, takes)) }()
	}
	return responses
}

// occupy returns once every worker has a request, whose clients leave when free is called.
func (s site) occupy() (free func()) {
	ctx, free := context.WithCancel(s.Context())
	for i := range workers {
		s.flood(ctx, fmt.Sprint("slow", i), 1, time.Hour)
		s.await("running", i+1)
	}
	return free
}

func (s site) metric(name string) (value int) {
	s.Helper()
	r := s.get(s.Context(), "/metrics")
	_, rest, _ := strings.Cut(r.body, "pool_"+name+" ")
	if _, err := fmt.Sscan(rest, &value); err != nil {
		s.Fatalf("no %s in %q", name, r.body)
	}
	return value
}

func (s site) await(metric string, want int) {
	s.Helper()
	for giveUp := time.Now().Add(time.Minute); s.metric(metric) != want; time.Sleep(time.Millisecond) {
		if time.Now().After(giveUp) {
			s.Fatalf("%s stays at %d, want %d", metric, s.metric(metric), want)
		}
	}
}

func (s site) want(responses <-chan response, n, status int) {
	s.Helper()
	for i := range n {
		select {
		case r := <-responses:
			if r.status != status {
				s.Fatalf("response %d of %d is %v, want %d", i+1, n, r, status)
			}
		case <-time.After(time.Minute):
			s.Fatalf("got %d responses of %d", i, n)
		}
	}
}

func TestAFloodLeavesRoomForAQuietTenant(t *testing.T) {
	const sent, share, few = 2 * capacity, capacity / 2, 8
	s := newSite(t, time.Hour)
	free := s.occupy()
	flood := s.flood(t.Context(), "flood", sent, 0)
	s.want(flood, sent-share, http.StatusServiceUnavailable)
	quiet := s.flood(t.Context(), "quiet", few, 0)
	s.await("queued", share+few)

	free()
	s.want(quiet, few, http.StatusOK)
	s.want(flood, share, http.StatusOK)
	s.await("completed_total", workers+share+few)
	s.await("refused_total", sent-share)
}

func TestAFloodIsShedWhileEveryWorkerIsStuck(t *testing.T) {
	const sent = capacity / 2 // so that there is room for all
	s := newSite(t, 20*time.Millisecond)
	free := s.occupy()
	s.want(s.flood(t.Context(), "flood", sent, 0), sent, http.StatusServiceUnavailable)
	// One that stalls for maxWait on its way into the queue is refused instead.
	s.await("shed_total", sent-s.metric("refused_total"))

	free()
	s.await("running", 0)
	s.await("queued", 0)
	s.await("overloaded", 0)
}

func TestItListensOnLoopbackAndShutsDownGracefully(t *testing.T) {
	s := newSite(t, time.Hour)
	if ip := s.listener.Addr().(*net.TCPAddr).IP; !ip.IsLoopback() {
		t.Fatalf("listening on %v", ip)
	}
	free := s.occupy()
	waiting := s.flood(t.Context(), "a", 1, time.Millisecond)
	s.await("queued", 1)

	s.interrupt()
	for s.get(t.Context(), "/metrics").status == http.StatusOK {
		time.Sleep(time.Millisecond)
	}
	free()
	if got := <-waiting; got != (response{http.StatusOK, "done in 1ms\n"}) {
		t.Errorf("an accepted request got %v", got)
	}
	if err := s.listener.Close(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("the listener was left open: closing it gave %v", err)
	}
}
