package ready

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/leeway/leeway/numa"
)

// lastMachine caches the topology. A program that makes a pool for each request would
// otherwise spend most of that time reading sysfs.
var lastMachine atomic.Pointer[detected]

type detected struct {
	allowed []int
	machine *numa.Topology
}

// currentMachine never fails, since a topology is only advice. Whatever changes
// the topology changes the allowed CPUs too.
func currentMachine() *numa.Topology {
	allowed, _ := numa.Allowed()
	if last := lastMachine.Load(); last != nil && slices.Equal(last.allowed, allowed) {
		return last.machine
	}
	if machine, err := numa.Detect(); err == nil {
		lastMachine.Store(&detected{allowed, machine})
		return machine
	}
	if len(allowed) == 0 {
		for cpu := range runtime.NumCPU() {
			allowed = append(allowed, cpu)
		}
	}
	return &numa.Topology{Nodes: []numa.Node{{CPUs: allowed}}}
}
