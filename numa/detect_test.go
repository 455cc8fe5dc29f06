package numa

import (
	"errors"
	"io/fs"
	"strings"
	"sync"
	"testing"
)

func mustNarrow(t *testing.T, m *machine, allowed ...int) *Topology {
	t.Helper()
	top, err := m.within(allowed)
	if err != nil {
		t.Fatal(err)
	}
	checkInvariants(t, top)
	return top
}

func mustAllowed(t testing.TB) []int {
	t.Helper()
	cpus, err := Allowed()
	if err != nil || len(cpus) == 0 {
		t.Fatalf("Allowed = %v, %v", cpus, err)
	}
	return cpus
}

func TestDetectHoldsExactlyTheAllowedCPUs(t *testing.T) {
	top, err := Detect()
	if err != nil {
		t.Fatal(err)
	}
	checkInvariants(t, top)
	equal(t, "CPUs", top.CPUs(), mustAllowed(t))
}

func TestDetectNarrowsToTheMask(t *testing.T) {
	m := &machine{sys: twoSockets().fs()}
	top := mustNarrow(t, m, 3, 6, 7)
	equal(t, "Nodes", top.Nodes, []Node{{2, []int{3, 6, 7}}})
	equal(t, "Cores", top.Cores(), 2)
	equal(t, "Caches", top.Caches(), [][]int{{3, 6, 7}})
	equal(t, "Distance", mustNarrow(t, m, 0, 2).Distance(0, 2), 21)
}

func TestDetectKeepsAllowedCPUsThatSysfsLacks(t *testing.T) {
	for _, sys := range []fs.FS{nil, files{}.fs(), twoSockets().fs()} {
		equal(t, "Nodes", mustNarrow(t, &machine{sys: sys}, 0, 2000).Nodes, []Node{{0, []int{0, 2000}}})
	}
}

func TestDetectReadsOnceAndReturnsCopies(t *testing.T) {
	sys := &watchedFS{FS: twoSockets().fs()}
	m := &machine{sys: sys}
	first := mustNarrow(t, m, 0, 1, 2, 3, 4, 5, 6, 7)
	first.Nodes[0].CPUs[0], first.Nodes[1].ID = 99, 99
	sys.opens = 0
	equal(t, "Nodes", mustNarrow(t, m, 0, 2).Nodes, []Node{{0, []int{0}}, {2, []int{2}}})
	equal(t, "opens", sys.opens, 0)
}

func TestDetectSeesCPUsAndNodesThatComeOnline(t *testing.T) {
	sys := twoSockets().fs()
	online := sys["devices/system/cpu/online"]
	m := &machine{sys: sys}

	online.Data = []byte("0-1")
	equal(t, "Nodes at first", mustNarrow(t, m, 0, 1).Nodes, []Node{{0, []int{0, 1}}})
	// Here the mask is ahead of sysfs, which must not settle the CPU's node.
	equal(t, "CPUs ahead of sysfs", mustNarrow(t, m, 0, 1, 2).CPUs(), []int{0, 1, 2})
	online.Data = []byte("0-2,6")
	top := mustNarrow(t, m, 0, 1, 2, 6)
	equal(t, "Nodes later", top.Nodes, []Node{{0, []int{0, 1}}, {2, []int{2, 6}}})
	equal(t, "Cores later", top.Cores(), 3)
}

func TestDetectDoesNotRereadForACPUThatSysfsNeverLists(t *testing.T) {
	sys := &watchedFS{FS: twoSockets().fs()}
	m := &machine{sys: sys}
	mustNarrow(t, m, 0, 2000)
	sys.opens = 0
	mustNarrow(t, m, 0, 2000)
	equal(t, "opens", sys.opens, 1)
}

// hookedFS calls a function before each Open.
type hookedFS struct {
	fs.FS
	before func(name string)
}

func (h hookedFS) Open(name string) (fs.File, error) {
	h.before(name)
	return h.FS.Open(name)
}

func TestDetectForgetsAReadDuringWhichACPUWentOffline(t *testing.T) {
	sys := files{"cpu/online": "0-2", "node/node0/cpulist": "0", "node/node1/cpulist": "1-2"}.fs()
	set := func(online, node1 string) {
		sys["devices/system/cpu/online"].Data = []byte(online)
		sys["devices/system/node/node1/cpulist"].Data = []byte(node1)
	}
	unplug := sync.OnceFunc(func() { set("0-1", "1") })
	m := &machine{sys: hookedFS{sys, func(name string) {
		if strings.HasSuffix(name, "node1/cpulist") {
			unplug()
		}
	}}}
	mustNarrow(t, m, 0, 1, 2)
	set("0-2", "1-2")
	equal(t, "Nodes", mustNarrow(t, m, 0, 1, 2).Nodes, []Node{{0, []int{0}}, {1, []int{1, 2}}})
}

func TestDetectRemembersAMalformedFile(t *testing.T) {
	sys := &watchedFS{FS: files{"cpu/online": "x"}.fs()}
	m := &machine{sys: sys}
	for range 2 {
		sys.opens = 0
		if _, err := m.within([]int{0}); err == nil || !strings.Contains(err.Error(), "cpu/online") {
			t.Errorf("got %v, want an error naming cpu/online", err)
		}
	}
	equal(t, "opens by the second call", sys.opens, 0)
}

func TestDetectRecoversFromAFailedOpen(t *testing.T) {
	shortage := errors.New("too many open files")
	sys := &watchedFS{FS: twoSockets().fs(), err: shortage}
	m := &machine{sys: sys}
	if _, err := m.within([]int{0}); !errors.Is(err, shortage) {
		t.Errorf("got %v, want %v", err, shortage)
	}
	sys.err = nil
	equal(t, "nodes", len(mustNarrow(t, m, 0, 2).Nodes), 2)
}
