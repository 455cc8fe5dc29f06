//go:build linux && leeway_guest

package guest

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/leeway/leeway/numa"
)

// A story is a series of changes to the process's CPUs.
type story struct {
	name  string
	start start
	steps []step
}

type step struct {
	change func()
	want   []int // the process's CPUs afterwards
}

func toCpuset(list string, want ...int) step { return step{func() { setCpuset(list) }, want} }
func toTaskset(cpus ...int) step             { return step{func() { taskset(cpus...) }, cpus} }
func unplug(cpu int, want ...int) step       { return step{func() { setOnline(false, cpu) }, want} }
func plug(cpu int, want ...int) step         { return step{func() { setOnline(true, cpu) }, want} }

var stories = []story{
	{"cpuset grows", start{cpuset: "1-2"}, []step{toCpuset("0-3", 0, 1, 2, 3)}},
	{"cpuset shrinks and grows", start{}, []step{toCpuset("0-1", 0, 1), toCpuset("0-3", 0, 1, 2, 3)}},
	{"cpuset moves", start{cpuset: "0,2"}, []step{toCpuset("1,3", 1, 3), toCpuset("0-1", 0, 1)}},
	{"taskset", start{}, []step{toTaskset(1, 2), toTaskset(2), toTaskset(0, 3), toTaskset(0, 1, 2, 3)}},
	{"taskset is lifted in a cpuset", start{cpuset: "0-2"}, []step{
		toTaskset(1), {func() { taskset(0, 1, 2, 3) }, []int{0, 1, 2}}, toCpuset("0-3", 0, 1, 2, 3),
	}},
	{"taskset outlives a cpuset", start{}, []step{toTaskset(1, 2), toCpuset("2", 2), toCpuset("0-3", 1, 2)}},
	{"taskset outlives an offline CPU", start{}, []step{toTaskset(1, 3), unplug(3, 1), plug(3, 1, 3)}},
	{"CPU goes and comes", start{cpuset: "0-3"}, []step{unplug(3, 0, 1, 2), plug(3, 0, 1, 2, 3)}},
	{"node goes and comes", start{}, []step{unplug(2, 0, 1, 3), unplug(3, 0, 1), plug(3, 0, 1, 3), plug(2, 0, 1, 2, 3)}},
	{"node was offline at the start", start{offline: []int{2, 3}}, []step{plug(2, 0, 1, 2), plug(3, 0, 1, 2, 3)}},
}

// eachStory runs every story twice. In one run, the threads that pin narrows are
// pinned while each change is made. In the other they have just been unpinned.
func eachStory(t *testing.T, pin func(t *testing.T) (unpin func())) {
	for _, s := range stories {
		for _, when := range []string{"during a pin", "after a pin"} {
			t.Run(s.name+" "+when, func(t *testing.T) {
				isolated(t, s.start, func(t *testing.T) {
					for i, step := range s.steps {
						unpin := pin(t)
						if when == "after a pin" {
							unpin()
							unpin = func() {}
						}
						step.change()
						checkProcess(t, fmt.Sprint("after change ", i+1), step.want)
						unpin()
						checkProcess(t, fmt.Sprint("unpinned after change ", i+1), step.want)
						equal(t, fmt.Sprint("the threads' CPUs after change ", i+1), threadCPUs(), step.want)
					}
				})
			})
		}
	}
}

// checkProcess asks Allowed and Detect, from the main thread and from another.
func checkProcess(t *testing.T, when string, cpus []int) {
	var nodes []numa.Node
	for _, cpu := range cpus {
		if len(nodes) == 0 || nodes[len(nodes)-1].ID != cpu/2 {
			nodes = append(nodes, numa.Node{ID: cpu / 2})
		}
		last := &nodes[len(nodes)-1]
		last.CPUs = append(last.CPUs, cpu)
	}
	check := func() {
		equal(t, "Allowed "+when, allowed(), cpus)
		equal(t, "Detect's nodes "+when, detect().Nodes, nodes)
	}
	check()
	mainThread.do(check)
}

func allowed() []int {
	cpus, err := numa.Allowed()
	must(err)
	return cpus
}

func detect() *numa.Topology {
	top, err := numa.Detect()
	must(err)
	return top
}

func TestDetectFindsBothNodes(t *testing.T) {
	isolated(t, start{}, func(t *testing.T) {
		top := detect()
		equal(t, "the topology", top, "2 nodes, 4 cores, 4 CPUs")
		equal(t, "Nodes", top.Nodes, "[{0 [0 1]} {1 [2 3]}]")
		equal(t, "Caches", top.Caches(), "[[0 1] [2 3]]")
		equal(t, "the distance that the firmware gives", top.Distance(0, 1), 31)
	})
}

func TestPinnedThreadsFollowTheProcess(t *testing.T) {
	eachStory(t, func(t *testing.T) (unpin func()) {
		cpus := detect().CPUs()
		pin := func(cpu int) *numa.Pinned {
			p, err := numa.Pin([]int{cpu})
			must(err)
			equal(t, "a pinned thread's CPUs", cpusOf(0), []int{cpu})
			return p
		}
		runtime.LockOSThread() // so that every step meets the thread of the last
		var onMain *numa.Pinned
		mainThread.do(func() { onMain = pin(cpus[0]) })
		here := pin(cpus[len(cpus)-1])
		return func() {
			must(here.Unpin())
			mainThread.do(func() { must(onMain.Unpin()) })
		}
	})
}
