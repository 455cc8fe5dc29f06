package numa_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/leeway/leeway/numa"
)

func ExampleDetect() {
	top, err := numa.Detect()
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range top.Nodes {
		fmt.Println("node", node.ID, "offers CPUs", node.CPUs)
	}
}

func ExampleRead() {
	// os.DirFS("/sys") is the real tree.
	top, err := numa.Read(fstest.MapFS{
		"devices/system/cpu/online":                             {Data: []byte("0-3\n")},
		"devices/system/cpu/cpu0/topology/thread_siblings_list": {Data: []byte("0-1\n")},
		"devices/system/cpu/cpu2/topology/thread_siblings_list": {Data: []byte("2-3\n")},
		"devices/system/node/node0/cpulist":                     {Data: []byte("0-1\n")},
		"devices/system/node/node0/distance":                    {Data: []byte("10 32\n")},
		"devices/system/node/node1/cpulist":                     {Data: []byte("2-3\n")},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(top)
	fmt.Println(top.Distance(0, 1))
	fmt.Println(top.Spread(top.CPUs()))
	// Output:
	// 2 nodes, 2 cores, 4 CPUs
	// 32
	// [0 2 1 3]
}

func ExampleTopology() {
	top := &numa.Topology{Nodes: []numa.Node{
		{ID: 0, CPUs: []int{0, 2}},
		{ID: 1, CPUs: []int{1, 3}},
	}}
	fmt.Println(top, top.CPUs())
	// Output: 2 nodes, 4 cores, 4 CPUs [0 1 2 3]
}

func ExamplePin() {
	cpus, err := numa.Allowed()
	if err != nil {
		log.Fatal(err)
	}
	pinned, err := numa.Pin(cpus[:1])
	if err != nil {
		log.Print("running unpinned: ", err)
	}
	fmt.Println("working")
	if err := pinned.Unpin(); err != nil { // a nil *Pinned is fine
		log.Fatal(err)
	}
	// Output: working
}
