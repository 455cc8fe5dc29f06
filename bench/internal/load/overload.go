package load

import (
	"fmt"
	"slices"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// The service of the overload workloads. Its workers sleep, so their number is not the suite's.
const (
	serviceWorkers  = 8
	serviceCapacity = 64
	serviceTime     = 10 * time.Millisecond
	serviceDeadline = 200 * time.Millisecond
	serviceMaxWait  = 100 * time.Millisecond

	floodRate    = 2400 // requests a second: three times what the workers can do
	quietRate    = 40
	quietTenants = 4
)

// OfferedPrefix starts the name of each of Offered's workloads, and the rate follows.
const OfferedPrefix = "offered-"

// serving returns the workloads of overload control and tenants.
func serving(workers int) []trial.Workload {
	return []trial.Workload{
		overloaded(), floodedTenants(), tenantCost("tenant-cost", workers, 1000), tenantCost("tenant-cost-hot", workers, 8),
	}
}

// Offered returns the overload workload at rates from half of what the workers can do to three times that.
func Offered() (workloads []trial.Workload) {
	for _, rate := range []int{400, 600, 800, 1200, 1600, floodRate} {
		workloads = append(workloads, traffic{rate: rate}.workload(
			fmt.Sprint(OfferedPrefix, rate), fmt.Sprintf("%d requests a second", rate),
			append([]server{controlled(Leeway)}, floodPeers()...)))
	}
	return workloads
}

func overloaded() trial.Workload {
	w := traffic{rate: floodRate}.workload("overload", "three times what the workers can do",
		slices.Concat([]server{controlled(Leeway), controlled(Strict, pool.WithK(0))}, floodPeers()))
	w.Every = 3
	w.Limits = []trial.Limit{
		{Label: "share of the workers' time that serves requests in time", Of: Leeway, Figure: usefulFigure, Min: 95},
		{Label: "median latency under overload", Of: Leeway, Figure: MedianFigure, Max: 20},
	}
	return w
}

// floodedTenants offers the same traffic to both of the pools that should protect a quiet tenant.
func floodedTenants() trial.Workload {
	own := []server{
		controlled(Leeway),
		poolServer(fmt.Sprintf("leeway, capacity %d and NoWait", serviceCapacity), []pool.Option{pool.WithCapacity(serviceCapacity)}, pool.NoWait()),
	}
	w := traffic{rate: floodRate, quiet: quietTenants}.workload("overload-tenants", "quiet tenants beside a flood",
		append(own, semaphoreServer(serviceMaxWait), tenantSemaphores(), channelServer(serviceCapacity)))
	w.Every = 3
	w.Method += fmt.Sprintf(" Those are one tenant's, and %d quiet tenants each send %d a second more. Their figures cover the whole trial.",
		quietTenants, quietRate)
	for _, s := range own {
		w.Limits = append(w.Limits,
			trial.Limit{Label: "share of quiet requests served: " + s.name, Of: s.name, Figure: quietServedFigure, Min: 99},
			trial.Limit{Label: "p99 of quiet requests: " + s.name, Of: s.name, Figure: quietTailFigure, Max: 50})
	}
	return w
}

func controlled(name string, opts ...pool.Option) server {
	return poolServer(name, append(opts, pool.WithOverloadControl(serviceMaxWait)))
}

// floodPeers has each peer as it is usually written, and then as it does best under a flood.
func floodPeers() []server {
	return []server{semaphoreServer(0), semaphoreServer(serviceMaxWait), channelServer(serviceCapacity), channelServer(serviceWorkers)}
}
