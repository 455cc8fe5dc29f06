package clitest

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Known is a public graph's entry in expected.json.
type Known struct {
	Vertices, Edges float64
	Source          json.Number `json:"source_vertex"`
	Negative        bool        `json:"negative_weights"`
	Components      float64     `json:"weak_components"`
	Largest         float64     `json:"largest_component"`
	BFS, Dijkstra   map[string]float64
	Undirected      *Known
}

// EachPublicGraph runs a test on every graph in $LEEWAY_TESTDATA, as it is and
// with -undirected. The arguments name the file.
func EachPublicGraph(t *testing.T, test func(t *testing.T, want Known, args []string)) {
	root := os.Getenv("LEEWAY_TESTDATA")
	if root == "" {
		t.Skip("LEEWAY_TESTDATA is not set")
	}
	var graphs map[string]Known
	data, err := os.ReadFile(filepath.Join(root, "graphs", "expected.json"))
	if err == nil {
		err = json.Unmarshal(data, &graphs)
	}
	if err != nil || len(graphs) == 0 {
		t.Fatalf("expected.json lists %d graphs: %v", len(graphs), err)
	}
	for name, want := range graphs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(root, "graphs", name)
			test(t, want, []string{path})
			if both := want.Undirected; both != nil {
				want.BFS, want.Dijkstra = both.BFS, both.Dijkstra
				test(t, want, []string{path, "-undirected"})
			}
		})
	}
}

// Matches returns a check of the graph's size and of some fields, to the six
// decimal places that expected.json has.
func (k Known) Matches(t *testing.T, fields map[string]float64) func(Report) {
	if len(fields) == 0 {
		t.Fatal("expected.json has no answer")
	}
	return func(r Report) {
		for _, group := range []map[string]float64{fields, {"vertices": k.Vertices, "edges": k.Edges}} {
			for name, want := range group {
				if got := r.Number(t, name); math.Abs(got-want) > 1e-6 {
					t.Errorf("%s is %v, want %v", name, got, want)
				}
			}
		}
	}
}
