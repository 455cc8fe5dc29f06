// Package numa describes a machine's nodes, cores and caches, and pins threads
// to CPUs.
//
// [Detect] gives the part of the machine that this process may use, and [Read]
// parses any sysfs tree. [Pin] confines the calling goroutine to some CPUs.
// Systems other than Linux appear as one node and cannot pin.
package numa

import (
	"fmt"
	"maps"
	"slices"
)

// The distances that Linux assumes when the firmware gives none.
const (
	localDistance  = 10
	remoteDistance = 20
)

// Node is a NUMA node: some memory and the CPUs nearest to it.
type Node struct {
	// ID is the kernel's number for the node. IDs can have gaps.
	ID int
	// CPUs lists the node's logical CPUs in ascending order. It is empty for a
	// node that has only memory.
	CPUs []int
}

// Topology is the layout of a machine.
//
// Every method answers for Nodes as it stands, so a caller may edit Nodes or
// write a Topology as a literal. In a literal each CPU is a core of its own, no
// cache is known and all nodes are equally far apart. The methods change
// nothing, and the slices they return belong to the caller.
type Topology struct {
	// Nodes is in ascending order of ID. No CPU is in two nodes.
	Nodes []Node

	// These never change after Read, so copies share them.
	cores     groups
	caches    groups
	distances map[route]int
}

// route is an ordered pair of node IDs.
type route struct{ from, to int }

// groups partitions CPUs by mapping each to one member of its group, the
// leader. A leader maps to itself.
type groups map[int]int

// leader names the group of cpu. An unknown CPU is alone in its group.
func (g groups) leader(cpu int) int {
	if leader, ok := g[cpu]; ok {
		return leader
	}
	return cpu
}

// CPUs returns the logical CPUs of all nodes in ascending order.
func (t *Topology) CPUs() []int {
	var cpus []int
	for _, node := range t.Nodes {
		cpus = append(cpus, node.CPUs...)
	}
	slices.Sort(cpus)
	return slices.Compact(cpus)
}

// Cores returns the number of physical cores. SMT siblings count once.
func (t *Topology) Cores() int {
	seen := map[int]bool{}
	for _, cpu := range t.CPUs() {
		seen[t.cores.leader(cpu)] = true
	}
	return len(seen)
}

// Caches returns the groups of CPUs that share a last-level cache, each in
// ascending order, sorted by first CPU. A group may span nodes. CPUs whose
// cache is unknown are left out, so the result may be empty.
func (t *Topology) Caches() [][]int {
	members := map[int][]int{}
	for _, cpu := range t.CPUs() {
		if leader, ok := t.caches[cpu]; ok {
			members[leader] = append(members[leader], cpu)
		}
	}
	return slices.SortedFunc(maps.Values(members), slices.Compare)
}

// Distance returns the relative cost for a CPU in the node with ID from to
// reach memory in the node with ID to. Where the firmware gives no figure it is
// 10 within a node and 20 between nodes.
func (t *Topology) Distance(from, to int) int {
	if d, ok := t.distances[route{from, to}]; ok {
		return d
	}
	if from == to {
		return localDistance
	}
	return remoteDistance
}

// Spread returns cpus reordered so that every prefix covers as many cores as it
// can: one CPU of each core, then a second of each, and so on. Within a round
// the given order is kept.
func (t *Topology) Spread(cpus []int) []int {
	var rounds [][]int
	taken := map[int]int{}
	for _, cpu := range cpus {
		core := t.cores.leader(cpu)
		round := taken[core]
		taken[core]++
		if round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], cpu)
	}
	return slices.Concat(rounds...)
}

// String returns a summary such as "2 nodes, 16 cores, 32 CPUs".
func (t *Topology) String() string {
	return plural(len(t.Nodes), "node") + ", " + plural(t.Cores(), "core") + ", " + plural(len(t.CPUs()), "CPU")
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// homes maps each CPU to the index of its node.
func (t *Topology) homes() map[int]int {
	home := map[int]int{}
	for i, node := range t.Nodes {
		for _, cpu := range node.CPUs {
			home[cpu] = i
		}
	}
	return home
}

// withCPUs returns a copy of t that holds exactly cpus, which must be ascending.
// A CPU that t has in no node joins the node of a CPU with the same core, else
// with the same cache, else the first node that has CPUs.
func (t *Topology) withCPUs(cpus []int) *Topology {
	out := *t
	home := t.homes()
	if len(home) == 0 {
		out.Nodes = []Node{{CPUs: slices.Clone(cpus)}}
		return &out
	}
	out.Nodes = make([]Node, len(t.Nodes))
	coreHome, cacheHome := map[int]int{}, map[int]int{}
	first := 0
	for i, node := range slices.Backward(t.Nodes) { // backward, so the lowest node wins
		out.Nodes[i].ID = node.ID
		for _, cpu := range node.CPUs {
			coreHome[t.cores.leader(cpu)], cacheHome[t.caches.leader(cpu)], first = i, i, i
		}
	}
	for _, cpu := range cpus {
		i, ok := home[cpu]
		if !ok {
			i, ok = coreHome[t.cores.leader(cpu)]
		}
		if !ok {
			i, ok = cacheHome[t.caches.leader(cpu)]
		}
		if !ok {
			i = first
		}
		out.Nodes[i].CPUs = append(out.Nodes[i].CPUs, cpu)
	}
	return &out
}
