package numa

import (
	"fmt"
	"io/fs"
	"reflect"
	"slices"
	"testing"
	"testing/fstest"
)

// files maps paths below devices/system to their contents.
type files map[string]string

func (f files) fs() fstest.MapFS {
	sys := fstest.MapFS{}
	for name, text := range f {
		sys["devices/system/"+name] = &fstest.MapFile{Data: []byte(text)}
	}
	return sys
}

// twoSockets has nodes 0 and 2, with two cores of two threads and one L3 each,
// and node 5, which has only memory.
func twoSockets() files {
	f := files{
		"cpu/online":          "0-7\n",
		"node/online":         "0,2,5\n",
		"node/possible":       "0-7\n",
		"node/node0/cpulist":  "0-1,4-5\n",
		"node/node0/distance": "10 21 40\n",
		"node/node2/cpumap":   "00000000,000000cc\n\x00",
		"node/node2/distance": "22 10 50\n",
		"node/node5/cpulist":  "\n",
		"node/node5/distance": "40 50 10\n",
	}
	for cpu := range 8 {
		dir := fmt.Sprintf("cpu/cpu%d/", cpu)
		core := fmt.Sprintf("%d,%d\n", cpu%4, cpu%4+4)
		f[dir+"topology/thread_siblings_list"] = core
		f.cache(dir+"cache/index0/", "3", "Unified", []string{"0-1,4-5", "2-3,6-7"}[cpu%4/2])
		f.cache(dir+"cache/index1/", "1", "Data", core)
	}
	return f
}

func (f files) cache(dir, level, kind, shared string) {
	f[dir+"level"], f[dir+"type"], f[dir+"shared_cpu_list"] = level, kind, shared
}

func mustRead(t *testing.T, sys fs.FS) *Topology {
	t.Helper()
	top, err := Read(sys)
	if err != nil {
		t.Fatal(err)
	}
	checkInvariants(t, top)
	return top
}

func checkInvariants(t *testing.T, top *Topology) {
	t.Helper()
	cpus, listed := top.CPUs(), 0
	for i, node := range top.Nodes {
		if !slices.IsSorted(node.CPUs) || i > 0 && top.Nodes[i-1].ID >= node.ID {
			t.Fatalf("out of order: %v", top.Nodes)
		}
		listed += len(node.CPUs)
	}
	if listed == 0 || listed != len(cpus) {
		t.Fatalf("nodes list %d CPUs, %d distinct", listed, len(cpus))
	}
	spread := top.Spread(cpus)
	equal(t, "Spread, sorted", slices.Sorted(slices.Values(spread)), cpus)
	head := *top
	head.Nodes = []Node{{CPUs: spread[:top.Cores()]}}
	equal(t, "cores at the head of Spread", head.Cores(), top.Cores())
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
