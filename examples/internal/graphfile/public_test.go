package graphfile

import (
	"container/heap"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/leeway/leeway/internal/graph"
)

type answers struct {
	BFS struct {
		Reached int
		Max     float64 `json:"max_depth"`
		Sum     float64 `json:"sum_depths"`
	}
	Dijkstra *struct {
		Reached int
		Max     float64 `json:"max_distance"`
		Sum     float64 `json:"sum_distances"`
	}
}

type expectation struct {
	answers
	Vertices, Edges    int
	Directed, Weighted bool
	Negative           bool `json:"negative_weights"`
	Source             int  `json:"source_vertex"`
	MinID              int  `json:"min_id"`
	MaxID              int  `json:"max_id"`
	Components         int  `json:"weak_components"`
	Undirected         *answers
}

func TestPublicGraphsGiveTheirKnownAnswers(t *testing.T) {
	root := os.Getenv("LEEWAY_TESTDATA")
	if root == "" {
		t.Skip("LEEWAY_TESTDATA is not set")
	}
	data, err := os.ReadFile(filepath.Join(root, "graphs", "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var files map[string]expectation
	if err := json.Unmarshal(data, &files); err != nil || len(files) == 0 {
		t.Fatalf("expected.json lists %d files: %v", len(files), err)
	}
	for name, want := range files {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(root, "graphs", name)
			f := checkAnswers(t, path, false, want, want.answers)
			if want.Undirected != nil {
				f = checkAnswers(t, path, true, want, *want.Undirected)
			}
			if got := countComponents(f.Graph) + f.Unstored(); got != want.Components {
				t.Errorf("%d components, want %d", got, want.Components)
			}
			for _, id := range []int{want.MinID, want.MaxID} {
				if _, err := f.Source(strconv.Itoa(id)); err != nil {
					t.Error(err)
				}
			}
			if want.Negative {
				_, err := Load(path, Options{Weights: true})
				wantError(t, err, "is negative")
			}
		})
	}
}

func checkAnswers(t *testing.T, path string, undirected bool, want expectation, ans answers) *File {
	f, err := Load(path, Options{Undirected: undirected, Weights: !want.Negative})
	if err != nil {
		t.Fatal(err)
	}
	g := f.Graph
	if f.Vertices != want.Vertices || f.Edges != want.Edges || g.Mirrored != (undirected || !want.Directed) ||
		g.Weighted() != (want.Weighted && !want.Negative) || len(f.Notes) > 0 {
		t.Errorf("%d vertices, %d edges, mirrored %v, weighted %v, notes %q; want %+v", f.Vertices, f.Edges, g.Mirrored, g.Weighted(), f.Notes, want)
	}
	source, err := f.Source(strconv.Itoa(want.Source))
	if err != nil {
		t.Fatal(err)
	}
	check := func(weighted bool, reached int, longest, sum float64) {
		r, l, s := shortestPaths(g, weighted, source)
		if r != reached || math.Abs(l-longest) > 1e-5 || math.Abs(s-sum) > 1e-5 {
			t.Errorf("undirected %v: reached %d, longest %v, sum %v; want %d, %v, %v", undirected, r, l, s, reached, longest, sum)
		}
	}
	check(false, ans.BFS.Reached, ans.BFS.Max, ans.BFS.Sum)
	if d := ans.Dijkstra; d != nil {
		check(true, d.Reached, d.Max, d.Sum)
	}
	return f
}

type visit struct {
	vertex   uint32
	distance float64
}

type visits []visit

func (h visits) Len() int           { return len(h) }
func (h visits) Less(i, j int) bool { return h[i].distance < h[j].distance }
func (h visits) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *visits) Push(v any)        { *h = append(*h, v.(visit)) }
func (h *visits) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

func shortestPaths(g *graph.Graph, weighted bool, source uint32) (reached int, longest, sum float64) {
	best := make([]float64, g.NumVertices())
	for v := range best {
		best[v] = math.Inf(1)
	}
	best[source] = 0
	for todo := (visits{{source, 0}}); len(todo) > 0; {
		at := todo[0]
		if heap.Pop(&todo); at.distance > best[at.vertex] {
			continue
		}
		reached, longest, sum = reached+1, at.distance, sum+at.distance
		for i := g.Offsets[at.vertex]; i < g.Offsets[at.vertex+1]; i++ {
			next := visit{g.Targets[i], at.distance + 1}
			if weighted {
				next.distance = at.distance + g.Weight(i)
			}
			if next.distance < best[next.vertex] {
				best[next.vertex] = next.distance
				heap.Push(&todo, next)
			}
		}
	}
	return reached, longest, sum
}

// countComponents takes a mirrored graph.
func countComponents(g *graph.Graph) (count int) {
	seen := make([]bool, g.NumVertices())
	for root := range seen {
		if seen[root] {
			continue
		}
		count++
		for todo := []uint32{uint32(root)}; len(todo) > 0; todo = todo[1:] {
			if !seen[todo[0]] {
				seen[todo[0]] = true
				todo = append(todo, g.Neighbors(todo[0])...)
			}
		}
	}
	return count
}
