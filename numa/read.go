package numa

import (
	"errors"
	"io/fs"
	"runtime"
	"slices"
	"strconv"
)

const (
	cpuRoot  = "devices/system/cpu"
	nodeRoot = "devices/system/node"
)

func cpuDir(id int) string  { return cpuRoot + "/cpu" + strconv.Itoa(id) }
func nodeDir(id int) string { return nodeRoot + "/node" + strconv.Itoa(id) }

// Read parses the sysfs tree sys, which is rooted at /sys. The result has each
// online CPU in exactly one node, and includes nodes that have only memory.
//
// A CPU that several nodes list goes to the lowest, and a node that loses all
// its CPUs that way is dropped. A CPU that no node lists joins a CPU with the
// same core or cache, or else the first node that has CPUs.
//
// Missing files are not an error. Without node files there is one node, with ID
// 0, and a tree that names no CPU at all gets [runtime.NumCPU] of them. For a
// malformed or unreadable file the error gives its path and the cause. IDs
// above 65535 count as malformed.
func Read(sys fs.FS) (*Topology, error) {
	if sys == nil {
		return nil, errors.New("numa: Read needs a file system, got nil")
	}
	s := &sysfs{fsys: sys}
	cpuIDs, nodeIDs := s.numbered(cpuRoot, "cpu"), s.numbered(nodeRoot, "node")
	online := s.online(cpuIDs, nodeIDs)
	t := &Topology{
		Nodes:     s.nodes(nodeIDs, online),
		distances: s.distances(nodeIDs),
		cores:     groups{},
		caches:    groups{},
	}
	for cpu := range cpuIDs.all() {
		if !online.has(cpu) {
			continue
		}
		t.cores.join(cpu, s.siblings(cpu))
		// Finding a cache takes several reads, so ask only one CPU of each.
		if _, known := t.caches[cpu]; !known {
			t.caches.join(cpu, s.lastCache(cpu))
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	return t.withCPUs(slices.Collect(online.all())), nil
}

// join makes cpu the leader of those members that have no group yet. Where
// files disagree the first claim stands, which keeps the groups disjoint.
func (g groups) join(cpu int, members idSet) {
	if _, known := g[cpu]; known || len(members) == 0 {
		return
	}
	g[cpu] = cpu
	for member := range members.all() {
		if _, known := g[member]; !known {
			g[member] = cpu
		}
	}
}

// online returns the online CPUs from the best source there is. It is never empty.
func (s *sysfs) online(cpuIDs, nodeIDs idSet) idSet {
	set := s.list(cpuRoot + "/online")
	if len(set) > 0 {
		return set
	}
	for cpu := range cpuIDs.all() {
		// A CPU that cannot be unplugged has no such file, or an empty one.
		if state, ok := value(s, cpuDir(cpu)+"/online", parseNumber); !ok || state != 0 {
			set = set.add(span{cpu, cpu})
		}
	}
	if len(set) > 0 {
		return set
	}
	for id := range nodeIDs.all() {
		set = setOf(append(set, s.nodeCPUs(id)...))
	}
	if len(set) > 0 {
		return set
	}
	return idSet{{0, runtime.NumCPU() - 1}}
}

func (s *sysfs) nodeCPUs(id int) idSet { return s.listOrMask(nodeDir(id), "cpulist", "cpumap") }

// nodes gives each online CPU to the first node that lists it.
func (s *sysfs) nodes(ids, online idSet) []Node {
	var nodes []Node
	claimed := make([]bool, online[len(online)-1].last+1)
	for id := range ids.all() {
		node, repeats := Node{ID: id}, false
		for cpu := range s.nodeCPUs(id).all() {
			switch {
			case !online.has(cpu):
			case claimed[cpu]:
				repeats = true
			default:
				claimed[cpu] = true
				node.CPUs = append(node.CPUs, cpu)
			}
		}
		if len(node.CPUs) > 0 || !repeats {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// distances reads each node's row. Rows do not label their columns: those are
// the online nodes, but a row can also be as wide as the node folders or the
// possible nodes. One that fits none, as while a node is plugged in, is ignored.
func (s *sysfs) distances(ids idSet) map[route]int {
	layouts := []idSet{s.list(nodeRoot + "/online"), ids, s.list(nodeRoot + "/possible")}
	distances := map[route]int{}
	for from := range ids.all() {
		row, _ := value(s, nodeDir(from)+"/distance", parseRow)
		i := slices.IndexFunc(layouts, func(columns idSet) bool { return columns.count() == len(row) })
		if i < 0 {
			continue
		}
		for to := range layouts[i].all() {
			if ids.has(to) {
				distances[route{from, to}] = row[0]
			}
			row = row[1:]
		}
	}
	return distances
}

// siblings returns the CPUs on the same core as cpu. core_id would not do: it
// repeats within a package on some machines.
func (s *sysfs) siblings(cpu int) idSet {
	dir := cpuDir(cpu) + "/topology"
	if set := s.listOrMask(dir, "thread_siblings_list", "thread_siblings"); len(set) > 0 {
		return set
	}
	return s.listOrMask(dir, "core_cpus_list", "core_cpus")
}

// lastCache returns the CPUs that share cpu's highest cache for data.
func (s *sysfs) lastCache(cpu int) idSet {
	root := cpuDir(cpu) + "/cache"
	best, bestLevel := "", -1
	for index := range s.numbered(root, "index").all() {
		dir := root + "/index" + strconv.Itoa(index)
		level, _ := value(s, dir+"/level", parseNumber)
		if level >= bestLevel && s.text(dir+"/type") != "Instruction" {
			best, bestLevel = dir, level
		}
	}
	if best == "" {
		return nil
	}
	return s.listOrMask(best, "shared_cpu_list", "shared_cpu_map")
}
