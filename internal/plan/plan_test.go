package plan

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

func mustPlan(t *testing.T, top *numa.Topology, workers int) *Plan {
	t.Helper()
	p, err := New(top, workers)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// row is three nodes in a line, with node 2 in the middle. Each has two cores
// whose threads are numbered side by side.
func row(t *testing.T) *numa.Topology {
	sys := fstest.MapFS{}
	file := func(path, text string) { sys["devices/system/"+path] = &fstest.MapFile{Data: []byte(text)} }
	file("cpu/online", "0-11")
	file("node/online", "0-2")
	for node, distances := range []string{"10 30 20", "30 10 20", "20 20 10"} {
		file(fmt.Sprintf("node/node%d/cpulist", node), fmt.Sprintf("%d-%d", 4*node, 4*node+3))
		file(fmt.Sprintf("node/node%d/distance", node), distances)
	}
	for cpu := range 12 {
		file(fmt.Sprintf("cpu/cpu%d/topology/thread_siblings_list", cpu), fmt.Sprintf("%d-%d", cpu&^1, cpu|1))
	}
	top, err := numa.Read(sys)
	if err != nil {
		t.Fatal(err)
	}
	return top
}

var literals = map[string]*numa.Topology{
	"one CPU":     {Nodes: []numa.Node{{CPUs: []int{5}}}},
	"interleaved": {Nodes: []numa.Node{{ID: 0, CPUs: []int{0, 2, 4}}, {ID: 1, CPUs: []int{1, 3, 5}}}},
	"lopsided":    {Nodes: []numa.Node{{ID: 1}, {ID: 4, CPUs: []int{2000}}, {ID: 9, CPUs: []int{0, 1, 2, 3, 4}}}},
}

func TestNodesTakeTurnsAndCoresComeBeforeSiblings(t *testing.T) {
	var cpus []int
	for _, seat := range mustPlan(t, row(t), 14).Seats {
		cpus = append(cpus, seat.CPU)
	}
	if want := []int{0, 4, 8, 2, 6, 10, 1, 5, 9, 3, 7, 11, 0, 4}; !slices.Equal(cpus, want) {
		t.Errorf("the seats are on CPUs %v, want %v", cpus, want)
	}
}

func checkRoute(t *testing.T, got *twod.Route, home int, sizes, order []int) {
	t.Helper()
	if want, err := twod.NewRoute(home, sizes, order); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the route is %v, want %v (error %v)", got, want, err)
	}
}

func TestARouteStartsInItsNodesBlockAndGoesNearestFirst(t *testing.T) {
	seats, sizes := mustPlan(t, row(t), 4).Seats, []int{2, 1, 1}
	checkRoute(t, seats[0].Route, 0, sizes, []int{0, 2, 1})
	checkRoute(t, seats[1].Route, 2, sizes, []int{1, 2, 0})
	checkRoute(t, seats[2].Route, 3, sizes, []int{2, 0, 1})
	checkRoute(t, seats[3].Route, 1, sizes, []int{0, 2, 1})
}

func TestATopologyWithoutCPUsIsAnError(t *testing.T) {
	for _, top := range []*numa.Topology{{}, {Nodes: []numa.Node{{ID: 3}}}} {
		if _, err := New(top, 2); err == nil || !strings.Contains(err.Error(), "no CPUs") {
			t.Errorf("%v: got error %v", top, err)
		}
	}
}

func TestACPUThatTwoNodesListIsSeatedOnce(t *testing.T) {
	top := &numa.Topology{Nodes: []numa.Node{{ID: 0, CPUs: []int{0, 1}}, {ID: 1, CPUs: []int{0, 1}}}}
	if seats := mustPlan(t, top, 2).Seats; seats[0].CPU == seats[1].CPU {
		t.Errorf("both workers sit on CPU %d", seats[0].CPU)
	}
}

func TestPlansFitLiteralMachines(t *testing.T) {
	t.Run("row", func(t *testing.T) { checkMachine(t, row(t)) })
	for name, top := range literals {
		t.Run(name, func(t *testing.T) { checkMachine(t, top) })
	}
}

func TestPlansFitCapturedMachines(t *testing.T) {
	root := os.Getenv("LEEWAY_TESTDATA")
	if root == "" {
		t.Skip("LEEWAY_TESTDATA is unset, so there are no sysfs captures to read")
	}
	archives, _ := filepath.Glob(filepath.Join(root, "sysfs", "*.tar.gz"))
	if len(archives) == 0 {
		t.Fatal("there are no captures in", root)
	}
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			dir := t.TempDir()
			untar := exec.Command("tar", "-xzf", archive, "-C", dir, "--strip-components=1", "--exclude=cache")
			if out, err := untar.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			top, err := numa.Read(os.DirFS(dir))
			if err != nil {
				t.Fatal(err)
			}
			checkMachine(t, top)
		})
	}
}

func checkMachine(t *testing.T, top *numa.Topology) {
	nodes := slices.DeleteFunc(slices.Clone(top.Nodes), func(n numa.Node) bool { return len(n.CPUs) == 0 })
	cpus := len(top.CPUs())
	for _, workers := range []int{1, 2, len(nodes), top.Cores(), cpus, cpus + 1, 1 << 18} {
		p := mustPlan(t, top, workers)
		if p.Nodes != len(nodes) || len(p.Seats) < min(workers, cpus) || len(p.Seats) > workers {
			t.Fatalf("%d workers on %v get %d seats and %d nodes", workers, top, len(p.Seats), p.Nodes)
		}
		checkSpread(t, top, p.Seats)
		checkRoutes(t, top, nodes, p.Seats)

		last := 1
		for _, k := range []int{0, 1, 100, 10_000, math.MaxInt} {
			if p.Width(k) < last {
				t.Errorf("%d workers: the width falls to %d at k = %d", workers, p.Width(k), k)
			}
			last = p.Width(k)
		}
		if last < len(p.Seats) {
			t.Errorf("with any k, %d seats share %d lanes", len(p.Seats), last)
		}
	}
}

// checkSpread checks that no core, and then no CPU, is used twice while another
// is free.
func checkSpread(t *testing.T, top *numa.Topology, seats []Seat) {
	t.Helper()
	narrowed := func(n int) *numa.Topology {
		var cpus []int
		for _, seat := range seats[:min(n, len(seats))] {
			cpus = append(cpus, seat.CPU)
		}
		slices.Sort(cpus)
		part := *top
		part.Nodes = []numa.Node{{CPUs: slices.Compact(cpus)}}
		return &part
	}
	cores, cpus := top.Cores(), len(top.CPUs())
	if got := narrowed(cores).Cores(); got != min(len(seats), cores) {
		t.Errorf("the first of %d seats cover %d of %d cores", len(seats), got, cores)
	}
	if got := len(narrowed(cpus).CPUs()); got != min(len(seats), cpus) {
		t.Errorf("the first of %d seats cover %d of %d CPUs", len(seats), got, cpus)
	}
}

// checkRoutes checks that each seat has a lane of its own in its node's block,
// and leaves that block for ever more distant ones.
func checkRoutes(t *testing.T, top *numa.Topology, nodes []numa.Node, seats []Seat) {
	t.Helper()
	byNode, sizes := make([][]Seat, len(nodes)), make([]int, len(nodes))
	for _, seat := range seats {
		n := slices.IndexFunc(nodes, func(n numa.Node) bool { return slices.Contains(n.CPUs, seat.CPU) })
		if n < 0 || !reflect.DeepEqual(seat.Node, nodes[n]) {
			t.Fatalf("CPU %d is seated in node %v", seat.CPU, seat.Node)
		}
		byNode[n] = append(byNode[n], seat)
		sizes[n]++
	}
	home := 0
	for n, seats := range byNode {
		order := nearestFirst(top, nodes, n)
		var distances []int
		for _, to := range order[1:] {
			distances = append(distances, top.Distance(nodes[n].ID, nodes[to].ID))
		}
		if order[0] != n || !slices.IsSorted(distances) {
			t.Errorf("node %d visits %v, the others at distances %v", n, order, distances)
		}
		for _, seat := range seats {
			checkRoute(t, seat.Route, home, sizes, order)
			home++
		}
	}
}
