package graphfile

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
)

// neighbours returns a random undirected graph on the vertices 1 to n, some of
// which have no edge.
func neighbours(n, edges int) [][]int {
	rng, lists := rand.New(rand.NewPCG(uint64(n), 1)), make([][]int, n+1)
	for edges > 0 {
		if u, v := 1+rng.IntN(n), 1+rng.IntN(n); u != v && u%7 != 0 && v%7 != 0 && !slices.Contains(lists[u], v) {
			lists[u], lists[v], edges = append(lists[u], v), append(lists[v], u), edges-1
		}
	}
	return lists
}

func TestMETISIsReadWithEveryLayout(t *testing.T) {
	for _, c := range []struct {
		format string
		skip   int
	}{
		{"", 0}, {"0", 0}, {"000", 0}, {"1", 0}, {"001", 0}, {"1 0", 0}, {"10", 1}, {"010 1", 1}, {"10 3", 3}, {"11", 1}, {"011 2", 2},
		{"100", 1}, {"101", 1}, {"110", 2}, {"110 2", 3}, {"111", 2}, {"111 3", 4},
	} {
		for _, n := range []int{7, 2 * sampleRows} {
			format, _, _ := strings.Cut(c.format, " ")
			text, want := fmt.Appendf(nil, "%% made up\n%d %d %s\n", n, n, c.format), []string(nil)
			for u, list := range neighbours(n, n)[1:] {
				text = append(text, strings.Repeat(fmt.Sprint(1+u%3, " "), c.skip)...)
				for _, v := range list {
					arc := fmt.Sprint(u+1, ">", v)
					if text = fmt.Append(text, v, " "); strings.HasSuffix(format, "1") {
						text, arc = fmt.Append(text, u+1+v, " "), fmt.Sprint(arc, ":", u+1+v)
					}
					want = append(want, arc)
				}
				text = append(text, "\n% next\n"[:1+u%2*7]...)
			}
			slices.Sort(want)
			f := mustRead(t, string(text), Options{Weights: true, Undirected: c.skip == 1, Workers: 1, chunkSize: 300})
			if arcs(f) != strings.Join(want, " ") || f.Format != layout.FormatMETIS || f.Vertices != n || f.Edges != n || !f.Graph.Mirrored {
				t.Errorf("FMT and NCON %q, %d vertices: got %.300s", c.format, n, outcome(f, nil))
			}
		}
	}
}

func TestMETISWithNoEdgeAmongItsFirstVertices(t *testing.T) {
	// Each vertex of the first half is joined to some of the second.
	const half = sampleRows + 50
	bipartite := func(degree int) string {
		text := fmt.Appendln(nil, 2*half, half*degree)
		for v := range 2 * half {
			for i := range degree {
				if v < half {
					text = fmt.Append(text, half+1+(v+i)%half, " ")
				} else {
					text = fmt.Append(text, 1+(v-i)%half, " ")
				}
			}
			text = append(text, '\n')
		}
		return string(text)
	}
	if f := mustRead(t, bipartite(3), Options{}); f.Format != layout.FormatMETIS {
		t.Errorf("the format is %v", f.Format)
	}
	_, err := read(bipartite(2), Options{})
	wantError(t, err, "g:1: ", "-format metis or -format edgelist")
	if f := mustRead(t, bipartite(2), Options{Format: layout.FormatMETIS}); f.Edges != 2*half {
		t.Errorf("got %d edges", f.Edges)
	}
}

func TestABadMETISHeaderIsRefused(t *testing.T) {
	for _, header := range []string{"% none", "3", "3 2 2", "3 2 1 2", "3 2 1000", "3 2.5", "3 2 10 1 1"} {
		_, err := read(header+"\n", Options{Format: layout.FormatMETIS})
		wantError(t, err, "g:1: ", "METIS header")
	}
}

func TestAdjacencyListsKeepVerticesWithNoNeighbours(t *testing.T) {
	for _, c := range []struct {
		n       int
		id, sep string
		format  layout.Format
	}{{14, "%d", " ", layout.FormatAuto}, {14, "v%d", "\t", layout.FormatAuto}, {3 * sampleRows, "%d", ",", layout.FormatAuto}, {3 * sampleRows, "v%d", " ", layout.FormatAdjacency}} {
		var text []byte
		var want []string
		for u, list := range neighbours(c.n, 2*c.n)[1:] {
			text = fmt.Appendf(text, c.id, u+1)
			for _, v := range list {
				text, want = fmt.Appendf(text, c.sep+c.id, v), append(want, fmt.Sprintf(c.id+">"+c.id, u+1, v))
			}
			text = append(text, '\n')
		}
		slices.Sort(want)
		f := mustRead(t, string(text), Options{Format: c.format, Workers: 2, chunkSize: 500})
		if arcs(f) != strings.Join(want, " ") || f.Format != layout.FormatAdjacency || f.Vertices != c.n || f.Edges != len(want) {
			t.Errorf("%+v: got %.300s", c, outcome(f, nil))
		}
	}
}

func TestLongRowsOfOneLengthGetANote(t *testing.T) {
	var text []byte
	for v := range 2 * sampleRows {
		text = fmt.Appendln(text, v, v+1, v+2, v+3, v+4)
	}
	if f := mustRead(t, string(text), Options{}); !strings.Contains(strings.Join(f.Notes, ""), "-format adjlist") {
		t.Errorf("got notes %q", f.Notes)
	}
}

func TestALongRingIsKnownByItsSymmetry(t *testing.T) {
	const n = 2 * sampleRows
	var text []byte
	for v := range n {
		text = fmt.Appendln(text, v, (v+n-1)%n, (v+1)%n)
	}
	if f := mustRead(t, string(text), Options{}); f.Edges != 2*n {
		t.Errorf("got %d edges in the format %v", f.Edges, f.Format)
	}
}

func TestAListMayBeWiderThanATable(t *testing.T) {
	text := "a" + strings.Repeat(" b", maxFields+1) + "\n"
	if f := mustRead(t, text, Options{Format: layout.FormatAdjacency}); f.Edges != maxFields+1 {
		t.Errorf("got %d edges", f.Edges)
	}
}

func TestOptionalColumnsAreNotNeighbours(t *testing.T) {
	for _, c := range []struct {
		highest int
		extras  []int
	}{{9, []int{0, 1, 2}}, {9, []int{0, 2}}, {40, []int{0, 2}}, {2000, []int{0, 1, 2}}} {
		const n = 40
		rng, text := rand.New(rand.NewPCG(5, 6)), []byte(nil)
		for v := 2; v <= n; v++ { // a tree, so no two rows start alike
			text = fmt.Append(text, v, 1+rng.IntN(v-1))
			for range c.extras[rng.IntN(len(c.extras))] {
				text = fmt.Append(text, " ", 1+rng.IntN(c.highest))
			}
			text = append(text, '\n')
		}
		if f := mustRead(t, string(text), Options{}); f.Format != layout.FormatEdgeList || f.Vertices != n || f.Edges != n-1 {
			t.Errorf("%+v: got %.300s", c, outcome(f, nil))
		}
	}
}

func TestALongMETISFileWithOneWayEdgesIsRefused(t *testing.T) {
	const n = 3 * sampleRows
	text := fmt.Appendln(nil, n, 2*n)
	for u, list := range neighbours(n, 2*n)[1:] {
		for _, v := range list {
			if v > u+1 {
				text = fmt.Append(text, v, " ")
			}
		}
		text = append(text, '\n')
	}
	_, err := read(string(text), Options{})
	wantError(t, err, "g:1: ", "do not list each other", "METIS")
}

func TestALineOfCountsAboveWeightsIsNoEdge(t *testing.T) {
	const text = "3 2\n1 2 1.5\n2 3 4\n"
	_, err := read(text, Options{})
	wantError(t, err, "g:1: ", "-header yes")
	if got := arcs(mustRead(t, text, Options{Weights: true, Header: layout.HeaderYes})); got != weighted {
		t.Errorf("got %s", got)
	}
}
