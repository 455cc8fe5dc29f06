package load

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
)

// The figures of the overload workloads. The plot looks for the first three.
const (
	ServedFigure = "in time/s"
	MedianFigure = "p50 ms"
	TailFigure   = "p99 ms"

	usefulFigure      = "% useful"
	quietServedFigure = "% quiet in time"
	quietTailFigure   = "quiet p99 ms"
)

// The first quarter of a trial is left out. A flood takes that long to fill a queue up to the deadline.
const trafficTime, warmUpParts = 1200 * time.Millisecond, 4

// traffic is requests that come at random, however the server is doing.
type traffic struct {
	rate  int // a second, from the busiest tenant
	quiet int // other tenants
}

// A call is one request, and what became of it. Its times count from the start of the trial.
type call struct {
	tenant string
	quiet  bool

	due, started, ended, answered time.Duration
	runs                          int
	err                           error
}

func (c call) inTime() bool { return c.err == nil && c.answered-c.due <= serviceDeadline }

func (t traffic) total() int { return t.rate + t.quiet*quietRate }

func (t traffic) workload(name, title string, servers []server) trial.Workload {
	w := trial.Workload{
		Name: name, Title: title, Tasks: t.total() * int(trafficTime.Milliseconds()) / 1000, Fixed: true, Untimed: true, Isolated: true,
		Method: fmt.Sprintf("%d workers serve requests that sleep for %v, with a deadline of %v. leeway uses Do, and a maxWait of %v. "+
			"A full channel refuses at once. Useful is the share of the workers' time that went to requests answered in time. "+
			"Latency runs from when a request was due, and is of those that ran. A trial lasts %v, of which the first %v is left out. "+
			"%d requests a second come at random (Poisson) times, each on its own goroutine.",
			serviceWorkers, serviceTime, serviceDeadline, serviceMaxWait, trafficTime, trafficTime/warmUpParts, t.rate),
	}
	for _, s := range servers {
		w.Entries = append(w.Entries, trial.Entry{Name: s.name, Peer: s.peer, Run: func(spec trial.Spec) (trial.Sample, error) { return t.offer(s, spec) }})
	}
	return w
}

// offer fails unless each request ran once or was refused.
func (t traffic) offer(to server, spec trial.Spec) (trial.Sample, error) {
	if spec.Audit { // every trial checks every request, so this one need only warm the code up
		spec.Tasks = min(spec.Tasks, 2*serviceWorkers)
	}
	handle, release, err := to.open()
	if err != nil {
		return trial.Sample{}, err
	}
	calls := t.arrivals(spec.Tasks)
	s := trial.Measure(len(calls), func() { send(calls, handle) })
	if release != nil {
		err = release()
	}
	if i := slices.IndexFunc(calls, func(c call) bool { return c.runs > 1 || (c.runs == 1) != (c.err == nil) }); i >= 0 {
		err = errors.Join(err, fmt.Errorf("request %d ran %d times, and its error was %v", i, calls[i].runs, calls[i].err)) //nolint:errorlint // it may be nil
	}
	if s.Figures = steadyFigures(calls); t.quiet > 0 {
		s.Figures = append(s.Figures[:2], quietFigures(calls)...)
	}
	return s, err
}

// arrivals are the same for every server.
func (t traffic) arrivals(n int) []call {
	calls, random := make([]call, n), rand.New(rand.NewPCG(1, 1))
	var at time.Duration
	for i := range calls {
		at += time.Duration(random.ExpFloat64() * float64(time.Second) / float64(t.total()))
		c := &calls[i]
		c.due = at
		if r := random.IntN(t.total()); r >= t.rate {
			c.tenant, c.quiet = fmt.Sprint("quiet-", (r-t.rate)/quietRate), true
		} else if t.quiet > 0 {
			c.tenant = "flood"
		}
	}
	return calls
}

func send(calls []call, handle handler) {
	var pending sync.WaitGroup
	origin := time.Now()
	for i := range calls {
		c := &calls[i]
		time.Sleep(c.due - time.Since(origin))
		pending.Go(func() {
			ctx, cancel := context.WithDeadline(context.Background(), origin.Add(c.due+serviceDeadline))
			defer cancel()
			c.err = handle(ctx, c.tenant, func() {
				c.runs++
				c.started = time.Since(origin)
				time.Sleep(serviceTime)
				c.ended = time.Since(origin)
			})
			c.answered = time.Since(origin)
		})
	}
	pending.Wait()
}

// steadyFigures covers the time from the warm-up to the last arrival. What a server does with its
// backlog after that says nothing of how it does under load.
func steadyFigures(calls []call) []trial.Figure {
	to := calls[len(calls)-1].due
	from := to / warmUpParts
	var (
		served    float64
		useful    time.Duration
		latencies []time.Duration
	)
	for _, c := range calls {
		if c.inTime() {
			useful += max(0, min(c.ended, to)-max(c.started, from))
		}
		if c.err == nil && from < c.ended && c.ended <= to {
			if latencies = append(latencies, c.answered-c.due); c.inTime() {
				served++
			}
		}
	}
	seconds := (to - from).Seconds()
	return []trial.Figure{
		{Name: ServedFigure, Value: served / seconds},
		{Name: usefulFigure, Value: 100 * useful.Seconds() / (serviceWorkers * seconds)},
		{Name: MedianFigure, Value: quantileMillis(latencies, 0.5)},
		{Name: TailFigure, Value: quantileMillis(latencies, 0.99)},
	}
}

func quietFigures(calls []call) []trial.Figure {
	var (
		sent, served float64
		latencies    []time.Duration
	)
	for _, c := range calls {
		if !c.quiet {
			continue
		}
		if sent++; c.inTime() {
			served++
		}
		if c.err == nil {
			latencies = append(latencies, c.answered-c.due)
		}
	}
	return []trial.Figure{
		{Name: quietServedFigure, Value: 100 * served / max(sent, 1)},
		{Name: quietTailFigure, Value: quantileMillis(latencies, 0.99)},
	}
}

// quantileMillis gives the deadline if no request ran, which no limit allows.
func quantileMillis(latencies []time.Duration, q float64) float64 {
	if len(latencies) == 0 {
		latencies = []time.Duration{serviceDeadline}
	}
	millis := make([]float64, len(latencies))
	for i, d := range latencies {
		millis[i] = float64(d) / float64(time.Millisecond)
	}
	slices.Sort(millis)
	return trial.Quantile(millis, q)
}
