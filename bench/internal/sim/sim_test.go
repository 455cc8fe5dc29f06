package sim

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func mustSimulate(t *testing.T, s setup, seed uint64) result {
	t.Helper()
	r, err := simulate(s, 20_000, seed)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func eachStructure(f func(setup)) {
	for _, s := range structures {
		f(setup{Structure: s, Load: mixed})
	}
}

func TestTheSeedDecidesTheCounts(t *testing.T) {
	eachStructure(func(s setup) {
		s.Threads, s.Nodes, s.K, s.width = 16, 4, 256, 8
		first := mustSimulate(t, s, 1)
		if again := mustSimulate(t, s, 1); again != first {
			t.Errorf("one seed gave %+v and %+v", first, again)
		}
		if mustSimulate(t, s, 2) == first {
			t.Errorf("two seeds gave %+v", first)
		}
	})
}

// On one lane, the last user is another of n threads with chance (n − 1) / n.
func TestTakeoversOfOneLaneFollowChance(t *testing.T) {
	eachStructure(func(s setup) {
		s.Threads, s.Nodes, s.width = 8, 2, 1
		r := mustSimulate(t, s, 1)
		if r.Width != 1 || math.Abs(r.Takeovers-7.0/8) > 0.02 || math.Abs(r.NodeTakeovers-0.5) > 0.02 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestALoneThreadHopsAsThePaperExpects(t *testing.T) {
	for _, width := range []int{4, 64} {
		r := mustSimulate(t, setup{queue, mixed, 1, 1, 1 << 20, width, 8}, 1)
		if ratio := r.Hops / paperHops(width, 8); ratio < 1.0/3 || ratio > 2 || r.Takeovers != 0 {
			t.Errorf("got %+v, with %.2f times the paper's hops", r, ratio)
		}
		if windows := r.Shifts * float64(width*8); math.Abs(windows-1) > 0.1 {
			t.Errorf("width %d: got %.2f shifts for each window's worth of operations", width, windows)
		}
	}
}

func TestThreadsThatConflictOnAStackMoveApart(t *testing.T) {
	if r := mustSimulate(t, setup{stack, mixed, 2, 1, 1024, 6, 0}, 1); r.Takeovers > 0.05 {
		t.Errorf("got %+v", r)
	}
}

func TestEveryTableAndFigureSaysSimulation(t *testing.T) {
	all := []*study{hopsStudy()}
	for _, st := range all {
		st.Runs = slices.DeleteFunc(st.Runs, func(r *run) bool { return r.Threads > 8 || r.X > 256 || r.width > 8 })
	}
	r, err := count(all, 100, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(r.text(), "\nSimulation: "); got != len(all) {
		t.Errorf("%d of %d tables are labelled", got, len(all))
	}
	dir := t.TempDir()
	if err := r.plot(dir); err != nil {
		t.Fatal(err)
	}
	for _, st := range all {
		if svg, err := os.ReadFile(filepath.Join(dir, "sim-"+st.Name+".svg")); !bytes.Contains(svg, []byte("Simulation: ")) {
			t.Errorf("the figure of %s is not labelled (%v)", st.Name, err)
		}
	}
}
