// Package plan decides where a scheduler's workers sit, and how many lanes they
// share.
package plan

import (
	"cmp"
	"errors"
	"slices"

	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

const (
	// More workers than this cannot use more lanes: few of them run at once.
	seatsPerCPU = 2

	// A second lane for each seat lets submitters and workers dodge each other.
	// It pays only on one node, where a lane changes hands cheaply, and only
	// if each lane still gets this much of k.
	spareLaneK = 128
	// With less of k than this for each lane, hops cost more than sharing a
	// lane does.
	ownLaneK = 16
)

// A Seat is where one worker belongs.
type Seat struct {
	CPU   int
	Node  numa.Node
	Route *twod.Route
}

// A Plan seats a number of workers on a machine.
type Plan struct {
	// Seats is in the order of filling: the nodes take turns, and every core
	// gets a worker before any gets two. Further workers start over.
	Seats []Seat
	// Nodes counts the machine's nodes that have CPUs.
	Nodes int
	// Parallel is how many of the workers can run at once.
	Parallel int

	nodesUsed int
}

// New plans for a positive number of workers.
func New(t *numa.Topology, workers int) (*Plan, error) {
	nodes := slices.DeleteFunc(slices.Clone(t.Nodes), func(n numa.Node) bool { return len(n.CPUs) == 0 })
	if len(nodes) == 0 {
		return nil, errors.New("the topology has no CPUs")
	}
	cpus, nodeOf := fillOrder(t, nodes)
	p := &Plan{Seats: make([]Seat, min(workers, seatsPerCPU*len(cpus))), Nodes: len(nodes), Parallel: min(workers, len(cpus))}

	// Each node's seats form one block of lanes.
	sizes := make([]int, len(nodes))
	for i := range p.Seats {
		sizes[nodeOf[cpus[i%len(cpus)]]]++
	}
	next, orders := make([]int, len(nodes)), make([][]int, len(nodes))
	for n, first := 0, 0; n < len(nodes); n, first = n+1, first+sizes[n] {
		nodes[n].CPUs = slices.Clone(nodes[n].CPUs)
		if next[n] = first; sizes[n] > 0 {
			orders[n] = nearestFirst(t, nodes, n)
			p.nodesUsed++
		}
	}
	for i := range p.Seats {
		cpu := cpus[i%len(cpus)]
		n := nodeOf[cpu]
		route, err := twod.NewRoute(next[n], sizes, orders[n])
		if err != nil {
			return nil, err
		}
		next[n]++
		p.Seats[i] = Seat{cpu, nodes[n], route}
	}
	return p, nil
}

// fillOrder returns the CPUs in the order of filling, and each one's index in
// nodes.
func fillOrder(t *numa.Topology, nodes []numa.Node) ([]int, map[int]int) {
	var cpus []int
	nodeOf, turn := map[int]int{}, map[int]int{}
	for n, node := range nodes {
		for i, cpu := range t.Spread(node.CPUs) {
			if _, seen := nodeOf[cpu]; !seen {
				cpus, nodeOf[cpu], turn[cpu] = append(cpus, cpu), n, i
			}
		}
	}
	slices.SortStableFunc(cpus, func(a, b int) int { return cmp.Compare(turn[a], turn[b]) })
	return t.Spread(cpus), nodeOf
}

// nearestFirst orders the indices of nodes by distance from one. Ties start
// after that one, so that nodes do not all turn to the same neighbour.
func nearestFirst(t *numa.Topology, nodes []numa.Node, from int) []int {
	order := make([]int, len(nodes))
	for i := range order {
		order[i] = (from + i) % len(nodes)
	}
	slices.SortStableFunc(order[1:], func(a, b int) int {
		return cmp.Compare(t.Distance(nodes[from].ID, nodes[a].ID), t.Distance(nodes[from].ID, nodes[b].ID))
	})
	return order
}

// Width returns the most lanes that the workers should share under k. A small k
// gets few deep lanes rather than many shallow ones. Where it can, it gives every
// seat as many lanes, or failing that every node: goroutines chase each other
// around an odd one.
func (p *Plan) Width(k int) int {
	seats := len(p.Seats)
	if p.nodesUsed == 1 && k/(2*seats-1) >= spareLaneK {
		return 2 * seats
	}
	if lanes := 1 + k/ownLaneK; lanes < seats {
		return max(lanes-lanes%p.nodesUsed, p.nodesUsed, 2)
	}
	return max(seats, 2)
}
