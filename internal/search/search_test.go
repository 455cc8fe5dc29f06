package search

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

// randomGraph returns a directed graph, a mirrored one, or a symmetric one that is
// not marked so. It may have hubs, islands, self-loops, duplicate edges and
// isolated vertices, and its size is often at the end of a block.
func randomGraph(t *testing.T, seed uint64) *graph.Graph {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	n := []int{1 + random.IntN(900), blockLen*(1+random.IntN(6)) + random.IntN(3) - 1}[random.IntN(2)]
	islands, skewed, kind := 1+random.IntN(3)*random.IntN(3), random.IntN(2) == 0, random.IntN(4)
	label := random.Perm(n)
	end := func(island int) uint32 {
		i := random.IntN(1 + n/islands)
		if skewed {
			i = random.IntN(1 + random.IntN(1+i))
		}
		return uint32(label[(island*n/islands+i)%n])
	}
	var b graph.Builder
	for range n * []int{0, 1, 2, 3, 5, 8, 20}[random.IntN(7)] / 2 {
		island := random.IntN(islands)
		from, to := end(island), end(island)
		if b.Add(from, to); kind == 0 {
			b.Add(to, from)
		}
	}
	g, err := b.Build(n, kind > 1)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

const seats = 9

// eachDriver runs a new search in each way, and passes on its result. Where racing
// is false, no two passes overlapped.
func eachDriver(t *testing.T, seed uint64, start func() Search, check func(values []uint32, work uint64, racing bool) error) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	cfg := sched.Config{Workers: []int{1, 2, 2, 3, 4, seats}[random.IntN(6)], K: random.IntN(3) * 40, Policy: sched.Policy(random.IntN(2))}
	for name, drive := range map[string]func(Search){
		"sequential": func(s Search) { Sequential(s) },
		"shuffled": func(s Search) {
			for blocks, done := s.Step(); !done; blocks, done = s.Step() {
				for _, i := range random.Perm(len(blocks)) {
					s.Pass(random.IntN(seats), blocks[i:i+1], false)
				}
			}
		},
		"parallel": func(s Search) {
			if _, err := Parallel(t.Context(), s, cfg, 1+int(seed%2)*200); err != nil {
				t.Fatal(err)
			}
		},
	} {
		s := start()
		drive(s)
		values, work := s.Result()
		if err := check(values, work, name == "parallel"); err != nil {
			t.Fatalf("seed %d, %s: %v", seed, name, err)
		}
	}
}

// watched calls after at the end of each step.
type watched struct {
	Search
	after func()
}

func (w watched) Step() ([]uint32, bool) {
	defer w.after()
	return w.Search.Step()
}

// plainLevels is the textbook search, and shares no code with BFS.
func plainLevels(neighbors func(uint32) []uint32, source uint32, levels []uint32) (reached []uint32) {
	levels[source], reached = 1, []uint32{source}
	for i := 0; i < len(reached); i++ {
		for _, t := range neighbors(reached[i]) {
			if levels[t] == 0 {
				levels[t], reached = levels[reached[i]]+1, append(reached, t)
			}
		}
	}
	return reached
}

func TestBFSAgreesWithAPlainSearch(t *testing.T) {
	turns := map[[2]mode]bool{}
	for seed := range uint64(400) {
		g := randomGraph(t, seed)
		source, want, arcs := uint32(seed)%uint32(g.NumVertices()), make([]uint32, g.NumVertices()), uint64(0)
		for _, v := range plainLevels(g.Neighbors, source, want) {
			arcs += uint64(len(g.Neighbors(v)))
		}
		start := func() Search {
			s, last := NewBFS(g, source, seats), queued
			s.passArcs = []uint64{1, 30, 300}[seed%3] // so that small graphs have large levels
			return watched{s, func() { turns[[2]mode{last, s.mode}], last = true, s.mode }}
		}
		_, sequential := Sequential(start())
		if !g.Mirrored && sequential != arcs || sequential > alpha*uint64(g.NumArcs()) {
			t.Fatalf("seed %d: %d arcs scanned, of %d that can be reached and %d in all", seed, sequential, arcs, g.NumArcs())
		}
		eachDriver(t, seed, start, func(levels []uint32, work uint64, _ bool) error {
			if !slices.Equal(levels, want) || work != sequential {
				return fmt.Errorf("got %v and %d arcs, want %v and %d", levels, work, want, sequential)
			}
			return nil
		})
	}
	for _, from := range []mode{queued, merging, bottomUp} {
		for _, to := range []mode{queued, marking, bottomUp} {
			if !turns[[2]mode{from, to}] {
				t.Errorf("no search went from mode %d to mode %d", from, to)
			}
		}
	}
}

// plainComponents searches from each vertex in turn, along arcs and against them.
func plainComponents(g *graph.Graph) (lowest []uint32, components int) {
	n := uint32(g.NumVertices())
	beside, levels := make([][]uint32, n), make([]uint32, n)
	for v := range n {
		for _, t := range g.Neighbors(v) {
			beside[v], beside[t] = append(beside[v], t), append(beside[t], v)
		}
	}
	lowest = make([]uint32, n)
	for v := range n {
		if levels[v] == 0 {
			components++
			for _, member := range plainLevels(func(v uint32) []uint32 { return beside[v] }, v, levels) {
				lowest[member] = v
			}
		}
	}
	return lowest, components
}

func TestComponentsAgreeWithAPlainSearch(t *testing.T) {
	phases := map[phase]bool{}
	for seed := range uint64(400) {
		g := randomGraph(t, seed)
		want, components := plainComponents(g)
		links := uint64(len(want) - components)
		start := func() Search {
			c := NewComponents(g, seats)
			return watched{c, func() { phases[c.phase] = true }}
		}
		eachDriver(t, seed, start, func(roots []uint32, work uint64, racing bool) error {
			if !slices.Equal(roots, want) || work < links || work > links && !racing {
				return fmt.Errorf("got %v and %d links, want %v and %d", roots, work, want, links)
			}
			return nil
		})
	}
	for p := firstArc; p <= downwardArcs; p++ {
		if !phases[p] {
			t.Errorf("no search had phase %d", p)
		}
	}
}

// These have the real thresholds, and are large enough to pass them.
func TestGeneratedGraphsAgreeWithPlainSearches(t *testing.T) {
	for seed, generate := range []func() (*graph.Graph, error){
		graph.Kronecker{Scale: 11}.Generate,
		graph.Kronecker{Scale: 13, Degree: 1}.Generate,
		graph.PowerLaw{Vertices: 10000}.Generate,
		graph.Grid{Rows: 100, Columns: 100}.Generate,
		graph.Grid{Rows: minWide + 40, Columns: minWide + 9}.Generate,
		graph.Grid{Rows: stepArcs/2 + 99, Columns: 1}.Generate,
	} {
		g, err := generate()
		if err != nil {
			t.Fatal(err)
		}
		levels := make([]uint32, g.NumVertices())
		plainLevels(g.Neighbors, 0, levels)
		roots, _ := plainComponents(g)
		for _, mirrored := range []bool{true, false} {
			g.Mirrored = mirrored
			eachDriver(t, uint64(seed), func() Search { return NewBFS(g, 0, seats) }, wantValues(levels))
			eachDriver(t, uint64(seed), func() Search { return NewComponents(g, seats) }, wantValues(roots))
		}
	}
}

func wantValues(want []uint32) func([]uint32, uint64, bool) error {
	return func(got []uint32, _ uint64, _ bool) error {
		if !slices.Equal(got, want) {
			return errors.New("the values differ from the plain search's")
		}
		return nil
	}
}

func TestAnEmptyGraphHasNoComponents(t *testing.T) {
	for _, mirrored := range []bool{true, false} {
		g := &graph.Graph{Offsets: []uint32{0}, Mirrored: mirrored}
		eachDriver(t, 0, func() Search { return NewComponents(g, seats) }, wantValues(nil))
	}
}

func TestTheLargestTreeIsFound(t *testing.T) {
	for share, wantMost := range map[int]bool{3: false, 8: true} {
		f := make(forest, 5000)
		for v := range f {
			if f[v] = uint32(v); v >= 7 && v%10 < share {
				f[v] = 7
			}
		}
		if root, most := f.largestTree(); root != 7 || most != wantMost {
			t.Errorf("with %d tenths in the tree of 7: got %d, %v", share, root, most)
		}
	}
}

func TestALongChainCanBeCancelled(t *testing.T) {
	g, err := graph.Grid{Rows: 2 * stepArcs, Columns: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	s := NewBFS(g, 0, 2)
	_, err = Parallel(ctx, watched{s, cancel}, sched.Config{Workers: 2}, 0)
	if levels, _ := s.Result(); !errors.Is(err, context.Canceled) || levels[stepArcs] != 0 {
		t.Errorf("got %v, and the middle vertex has level %d", err, levels[stepArcs])
	}
}
