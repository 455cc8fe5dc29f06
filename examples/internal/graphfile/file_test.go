package graphfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/leeway/leeway/internal/graph"
)

func TestSourceTakesTheFilesOwnIDs(t *testing.T) {
	for _, c := range []struct{ text, id, want, err string }{
		{text: "50 9\n9 7\n", id: "", want: "50"},
		{text: "50 9\n9 7\n", id: " 07 ", want: "7"},
		{text: "50 9\n9 7\n", id: "8", err: `g: vertex "8" is not in the graph (its 3 ids lie between 7 and 50)`},
		{text: "007 7\n", id: "007", want: "007"},
		{text: "007 7\n", id: "7", want: "7"},
		{text: "02134 10001\n", id: "2134", want: "02134"},
		{text: "Ann,José\n", id: "JOSE\u0301", want: "José"},
		{text: "Ann,ANN\n", id: "ANN", want: "ANN"},
		{text: "Ann,ANN\n", id: "ann", err: "ambiguous"},
		{text: "Ann,Bob\n", id: "0", err: `names such as "Ann"`},
		{text: "% bip\n1 1\n", id: "1", want: "L1"},
		{text: "% bip\n1 1\n", id: "r1", want: "R1"},
		{text: "p sp 5 0\n", id: "", want: "1"},
		{text: "p sp 5 0\n", id: "6", err: "from 1 to 5"},
		{text: "p sp 5 0\n", id: "0", err: "from 1 to 5"},
	} {
		f := mustRead(t, c.text, Options{})
		v, err := f.Source(c.id)
		if c.err != "" {
			wantError(t, err, c.err)
		} else if err != nil || f.ID(v) != c.want {
			t.Errorf("%q in %q: got index %d, %v; want vertex %s", c.id, c.text, v, err, c.want)
		}
	}
}

func listing(f *File) string {
	var out []string
	for v, id := range f.All() {
		out = append(out, fmt.Sprint(id, "=", int32(v)))
	}
	return strings.Join(out, " ")
}

func TestIsolatedVerticesAreCountedListedAndSearchable(t *testing.T) {
	f := mustRead(t, "p sp 5 1\na 4 2 1\n", Options{})
	if got, want := listing(f), "1=-1 2=0 3=-1 4=1 5=-1"; got != want || f.Unstored() != 3 {
		t.Errorf("got %s with %d unstored, want %s with 3", got, f.Unstored(), want)
	}
	for range 2 {
		if v, err := f.Source("3"); err != nil || len(f.Graph.Neighbors(v)) != 0 {
			t.Fatalf("got index %d, %v; want a vertex without arcs", v, err)
		}
	}
	if got, want := listing(f), "1=-1 2=0 3=2 4=1 5=-1"; got != want || f.Unstored() != 2 {
		t.Errorf("got %s with %d unstored, want %s with 2", got, f.Unstored(), want)
	}
}

func TestAllListsNumbersThenNames(t *testing.T) {
	if got, want := listing(mustRead(t, "z 10\n10 a\n9 z\n", Options{})), "9=0 10=1 z=2 a=3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAGeneratedGraphsIDsAreItsIndices(t *testing.T) {
	g, err := graph.Grid{Rows: 1, Columns: 3}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	f := FromGraph(g, "grid")
	if v, err := f.Source("2"); v != 2 || err != nil || f.Edges != 2 || listing(f) != "0=0 1=1 2=2" {
		t.Errorf("source %d, %v; %d edges; vertices %s", v, err, f.Edges, listing(f))
	}
}

// Ids move from the map to the bit set as the graph grows.
func TestIDsKeepTheirIdentityAtEveryDensity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	var want []string
	distinct := map[uint64]bool{}
	for range 20000 {
		from, to := rng.Uint64N(60000), rng.Uint64()>>rng.UintN(64)
		fmt.Fprintln(&text, from, to)
		want = append(want, fmt.Sprint(from, ">", to))
		distinct[from], distinct[to] = true, true
	}
	slices.Sort(want)
	f := mustRead(t, text.String(), Options{})
	if arcs(f) != strings.Join(want, " ") || f.Vertices != len(distinct) || !slices.IsSorted(f.numbers) {
		t.Errorf("the graph differs from its file: %d vertices, want %d", f.Vertices, len(distinct))
	}
}

func TestMemoryIgnoresClaimsAndLargeIDs(t *testing.T) {
	for text, vertices := range map[string]int{
		"p sp 2000000000 3\na 1 2000000000 1\na 7 1999999999 1\na 7 1 1\n":  2000000000,
		banner + "pattern general\n2147483647 2147483647 1\n2147483647 1\n": 2147483647,
		"1 4000000000\n900000000 18446744073709551615\n":                    4,
		"p sp 9 2000000000\na 1 2 1\n":                                      0, // refused
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f, err := read(text, weights)
		runtime.ReadMemStats(&after)
		if (err != nil) != (vertices == 0) || err == nil && f.Vertices != vertices {
			t.Errorf("%q: got %+v, %v; want %d vertices", text, f, err, vertices)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%q took %d bytes", text, used)
		}
	}
}

func TestNothingIsAllocatedPerLine(t *testing.T) {
	const lines = 20000
	for _, c := range [][2]string{
		{"", "1 2 0.25\n"}, {"", "1;2;1.234,5\n"}, {"from,to,w\n", "\"Ann\",\"José\",2\n"}, {"", "a b {'weight': 2.5}\n"},
		{"", "1.0\t2.0\t3\n# note\n"}, {"", "1,2,3\n2,3,4,x\n"}, {"p sp 2 %d\n", "a 1 2 3\n"}, {banner + "real general\n2 2 %d\n", "1 2 .5\n"},
	} {
		allocs := func(n int) float64 {
			text := strings.Replace(c[0], "%d", fmt.Sprint(n), 1) + strings.Repeat(c[1], n)
			return testing.AllocsPerRun(1, func() { mustRead(t, text, weights) })
		}
		if extra := allocs(lines+longSampleRows) - allocs(longSampleRows); extra > lines/100 {
			t.Errorf("%d more of %q took %v more allocations", lines, c[1], extra)
		}
	}
}

func TestDashIsStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, []byte("1 2\n3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	in, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	stdin := os.Stdin
	os.Stdin = in
	_, err = Load("-", Options{})
	os.Stdin = stdin
	wantError(t, err, "stdin:2: ")
	if err := in.Close(); err != nil {
		t.Fatal(err)
	}
}

func BenchmarkRead(b *testing.B) {
	const edges = 1 << 20
	for name, row := range map[string]string{"numbers": "%d\t%d\n", "weights": "%d,%d,1.25\n", "names": "user%d,user%d\n", "sparse": "%d000000007 %d000000007\n"} {
		rng := rand.New(rand.NewPCG(1, 1))
		var text strings.Builder
		for range edges {
			fmt.Fprintf(&text, row, rng.IntN(edges/10), rng.IntN(edges/10))
		}
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(text.Len()))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := read(text.String(), weights); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
