package main

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// A client calls a service's handlers directly, under synctest's clock.
type client struct {
	*testing.T
	service *service
	start   time.Time
}

type reply struct {
	status int
	at     time.Duration
}

func withClient(t *testing.T, test func(client)) {
	synctest.Test(t, func(t *testing.T) {
		s, err := newService(deadline, maxWait)
		if err != nil {
			t.Fatal(err)
		}
		test(client{t, s, time.Now()})
		if err := s.pool.Close(); err != nil {
			t.Error(err)
		}
	})
}

// send returns once the request is running, waiting or answered.
func (c client) send(ctx context.Context, query string) <-chan reply {
	replied := make(chan reply, 1)
	go func() {
		w := httptest.NewRecorder()
		c.service.routes().ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "/work?"+query, nil))
		replied <- reply{w.Code, time.Since(c.start)}
	}()
	synctest.Wait()
	return replied
}

func (c client) work(key string, takes time.Duration) <-chan reply {
	return c.send(c.Context(), fmt.Sprintf("key=%s&takes=%v", key, takes))
}

func (c client) as(tenant, key string, takes time.Duration) <-chan reply {
	return c.send(c.Context(), fmt.Sprintf("tenant=%s&key=%s&takes=%v", tenant, key, takes))
}

func (c client) want(replied <-chan reply, status int, at time.Duration) {
	c.Helper()
	if got := <-replied; got != (reply{status, at}) {
		c.Errorf("got %d at %v, want %d at %v", got.status, got.at, status, at)
	}
}

func (c client) wantMetrics(lines ...string) {
	c.Helper()
	synctest.Wait()
	w := httptest.NewRecorder()
	c.service.routes().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, line := range lines {
		if !strings.Contains(w.Body.String(), "pool_"+line+"\n") {
			c.Errorf("no %q in\n%s", line, w.Body)
		}
	}
}

const step = 100 * time.Millisecond

func TestRequestsOfOneKeyTakeTurnsAndOthersDoNotWait(t *testing.T) {
	withClient(t, func(c client) {
		first, second, third, other := c.work("a", 3*step), c.work("a", 2*step), c.work("a", step), c.work("b", step)
		c.want(other, http.StatusOK, step)
		c.want(first, http.StatusOK, 3*step)
		c.want(second, http.StatusOK, 5*step)
		c.want(third, http.StatusOK, 6*step)
		c.wantMetrics("completed_total 4", "waited_seconds_total 0.8", "ran_seconds_total 0.7")
	})
}

func TestTenantsDoNotShareKeys(t *testing.T) {
	withClient(t, func(c client) {
		first, second, other := c.as("x", "a", step), c.as("x", "a", step), c.as("y", "a", step)
		c.want(first, http.StatusOK, step)
		c.want(other, http.StatusOK, step)
		c.want(second, http.StatusOK, 2*step)
	})
}

func TestAFullPoolAnswers503AtOnceAndRecovers(t *testing.T) {
	withClient(t, func(c client) {
		const takes = time.Millisecond
		var accepted []<-chan reply
		for i := range workers + capacity {
			accepted = append(accepted, c.work(fmt.Sprint(i), takes))
		}
		c.want(c.work("late", takes), http.StatusServiceUnavailable, 0)
		c.wantMetrics(fmt.Sprint("running ", workers), fmt.Sprint("queued ", capacity), "refused_total 1")
		for _, replied := range accepted {
			if got := <-replied; got.status != http.StatusOK {
				c.Errorf("an accepted request got %d", got.status)
			}
		}
		c.want(c.work("late", takes), http.StatusOK, (workers+capacity)/workers*takes+takes)
	})
}

func TestAFloodingTenantIsRefusedAndAQuietOneGoesNext(t *testing.T) {
	withClient(t, func(c client) {
		for i := range workers + capacity/2 {
			c.as("flood", fmt.Sprint(i), step)
		}
		c.want(c.as("flood", "more", step), http.StatusServiceUnavailable, 0)
		c.wantMetrics(fmt.Sprint("running ", workers), fmt.Sprint("behind ", capacity/2))
		c.want(c.as("quiet", "a", step), http.StatusOK, 2*step)
	})
}

func TestUnderOverloadTheNewestGoesFirstAndTheOldestGets503(t *testing.T) {
	withClient(t, func(c client) {
		const freed = maxWait - step
		c.work("brief", freed)
		for i := range workers - 1 {
			c.work(fmt.Sprint(i), deadline-step)
		}
		oldest := c.work("oldest", step)
		c.wantMetrics("overloaded 0")
		time.Sleep(maxWait / 2)
		c.wantMetrics("overloaded 1")
		newest := c.work("newest", 2*step)
		c.want(oldest, http.StatusServiceUnavailable, maxWait)
		c.want(newest, http.StatusOK, freed+2*step)
		c.wantMetrics("overloaded 0", "shed_total 1", "dropped_total 1")
	})
}

func TestTheDeadlineCoversTheWaitAndTheWork(t *testing.T) {
	withClient(t, func(c client) {
		first, second := c.work("a", 2*step), c.work("a", deadline-step)
		c.want(first, http.StatusOK, 2*step)
		c.want(second, http.StatusGatewayTimeout, deadline)
		c.wantMetrics("running 0")
	})
}

func TestAWaitingRequestNeverRunsOnceItsClientHasLeft(t *testing.T) {
	withClient(t, func(c client) {
		ctx, leave := context.WithCancel(c.Context())
		first, second, third := c.work("a", step), c.send(ctx, "key=a"), c.work("a", step)
		leave()
		<-second
		c.wantMetrics("queued 1", "dropped_total 1")
		c.want(first, http.StatusOK, step)
		c.want(third, http.StatusOK, 2*step)
	})
}

func TestABadRequestGets400(t *testing.T) {
	withClient(t, func(c client) {
		for _, query := range []string{"", "takes=1s", "tenant=x", "key=a&takes=soon", "key=a&takes=-1s"} {
			c.want(c.send(c.Context(), query), http.StatusBadRequest, 0)
		}
	})
}
