package ready

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/numa"
)

// lastMachine caches the topology. A program that makes a pool for each request would
// otherwise spend most of that time reading sysfs.
var lastMachine atomic.Pointer[detected]

type detected struct {
	allowed []int
	machine *numa.Topology
	checked atomic.Int64 // when allowed was last right, by clock.Now
}

// detectMachine never fails, since a topology is only advice. Whatever changes
// the topology changes the allowed CPUs too.
func detectMachine(recent bool) *numa.Topology {
	last, now := lastMachine.Load(), clock.Now()
	if recent && last != nil && (now-time.Duration(last.checked.Load())).Abs() < time.Millisecond {
		return last.machine
	}
	allowed, _ := numa.Allowed()
	if last != nil && slices.Equal(last.allowed, allowed) {
		last.checked.Store(int64(now))
		return last.machine
	}
	if machine, err := numa.Detect(); err == nil {
		lastMachine.Store(&detected{allowed: allowed, machine: machine})
		return machine
	}
	if len(allowed) == 0 {
		for cpu := range runtime.NumCPU() {
			allowed = append(allowed, cpu)
		}
	}
	return &numa.Topology{Nodes: []numa.Node{{CPUs: allowed}}}
}
