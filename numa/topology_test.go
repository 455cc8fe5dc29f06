package numa

import "testing"

func TestSpreadPutsCoresBeforeSiblings(t *testing.T) {
	top := mustRead(t, twoSockets().fs())
	given := []int{4, 0, 1, 5, 99, 6}
	equal(t, "Spread", top.Spread(given), []int{4, 1, 99, 6, 0, 5})
	equal(t, "the argument", given, []int{4, 0, 1, 5, 99, 6})
}

func TestLiteralWorksWithEveryMethod(t *testing.T) {
	top := &Topology{Nodes: []Node{{ID: 7, CPUs: []int{3, 1}}, {ID: 2, CPUs: []int{1, 2000}}}}
	equal(t, "CPUs", top.CPUs(), []int{1, 3, 2000})
	equal(t, "Caches", top.Caches(), nil)
	equal(t, "local Distance", top.Distance(7, 7), 10)
	equal(t, "remote Distance", top.Distance(7, 2), 20)
	equal(t, "Spread", top.Spread([]int{3, 1}), []int{3, 1})
	equal(t, "String", top.String(), "2 nodes, 3 cores, 3 CPUs")
	equal(t, "Nodes afterwards", top.Nodes[0].CPUs, []int{3, 1})
	equal(t, "empty String", new(Topology).String(), "0 nodes, 0 cores, 0 CPUs")
}

func TestMethodsFollowEditedNodes(t *testing.T) {
	top := mustRead(t, twoSockets().fs())
	top.Nodes = []Node{{ID: 2, CPUs: []int{2, 6}}}
	equal(t, "String", top.String(), "1 node, 1 core, 2 CPUs")
	equal(t, "Caches", top.Caches(), [][]int{{2, 6}})
}
