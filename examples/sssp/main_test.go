package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/leeway/leeway/examples/internal/clitest"
)

var sssp = clitest.Program(program.Run)

func TestPublicGraphsGiveTheirKnownDistances(t *testing.T) {
	clitest.EachPublicGraph(t, func(t *testing.T, want clitest.Known, args []string) {
		if want.Negative {
			if status, _, stderr := sssp.Run(t, args...); status != 1 || !strings.Contains(stderr, "negative") {
				t.Errorf("status %d: %s", status, stderr)
			}
			return
		}
		fields := want.Dijkstra
		if bfs := want.BFS; fields == nil {
			fields = map[string]float64{"reached": bfs["reached"], "max_distance": bfs["max_depth"], "sum_distances": bfs["sum_depths"]}
		}
		sssp.VerifyEach(t, want.Matches(t, fields), append(args, "-source", want.Source.String())...)
	})
}

func TestGeneratedGraphsAgreeWithDijkstra(t *testing.T) {
	sssp.VerifyGenerated(t, func(r clitest.Report) { r.Want(t, "reached", "10000", "exact", "true") })
}

func TestNoWeightsOrDeltaMoreThanDoubleTheWork(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	scaled := func(scales ...float64) func() float64 {
		return func() float64 { return random.Float64() * scales[random.IntN(len(scales))] }
	}
	for name, weight := range map[string]func() float64{
		"zero": scaled(0), "half zero": scaled(0, 1), "subnormal": scaled(1e-320), "huge": scaled(1e279),
		"two scales":     scaled(1e-300, 1e-300, 1e270),
		"whole":          func() float64 { return float64(random.IntN(4) << random.IntN(16)) },
		"whole and long": func() float64 { return float64(random.Uint32()) },
		"spread":         func() float64 { return math.Pow(10, 500*random.Float64()-250) },
	} {
		t.Run(name, func(t *testing.T) {
			const side = 25
			var b strings.Builder
			for v := range side * side {
				fmt.Fprintf(&b, "%d %d %g\n%d %d %g\n", v, v+1, weight(), v, v+side, weight())
			}
			file := clitest.File(t, b.String())
			for _, delta := range [][]string{nil, {"-delta", "5e-324"}, {"-delta", "2.5"}, {"-delta", "inf"}} {
				sssp.VerifyEach(t, func(r clitest.Report) {
					if ratio := r.Number(t, "work_ratio"); ratio < 1 || ratio > 2 {
						t.Errorf("%v times the sequential work", ratio)
					}
				}, append(delta, "-undirected", file)...)
			}
		})
	}
}

// -verify shares the graph's weights with the search, so these have answers of their own.
func TestDistancesOnBothSidesOf32Bits(t *testing.T) {
	for _, w := range []uint64{1<<32/3 - 1, 1<<31 - 1, 1 << 31, 1<<32 - 1} {
		for _, grain := range []string{"0", "1"} {
			sssp.WantCSV(t, fmt.Sprintf("1 2 %d\n2 3 %d\n", w, w), fmt.Sprintf("vertex,distance\n1,0\n2,%d\n3,%d\n", w, 2*w), "-undirected", "-grain", grain)
		}
	}
}

func TestAHubMayImproveMoreVerticesThanABatchHolds(t *testing.T) {
	const leaves = 3*batchOffers + 1
	for weight, sum := range map[string]float64{"": leaves, "2": 2 * leaves, "1.5": 1.5 * leaves} {
		var b strings.Builder
		for leaf := range leaves {
			fmt.Fprintln(&b, "hub", leaf, weight)
		}
		r := sssp.Verify(t, "-grain", "1", "-header", "no", "-format", "edgelist", clitest.File(t, b.String()))
		if got := r.Number(t, "sum_distances"); got != sum || r.Number(t, "work") != leaves {
			t.Errorf("weight %q: the distances add up to %v, after %v arcs", weight, got, r.Number(t, "work"))
		}
	}
}

func TestABucketStartsAtAMultipleOfDelta(t *testing.T) {
	for _, delta := range []uint32{1, 2, 3, 85, 1 << 16, math.MaxUint32} {
		s := newScale(float64(delta))
		for _, d := range []uint32{0, 1, delta - 1, delta, 7*delta - 1, 7 * delta, math.MaxUint32} {
			if got := bucketOf(&s, d); got != uint64(d-d%delta) {
				t.Errorf("delta %d: %d is in bucket %d", delta, d, got)
			}
		}
	}
}

func TestDistancesTakeTheLightestWay(t *testing.T) {
	sssp.WantCSV(t, "from,to,km\na,b,5\na,c,1.5\nc,b,0.25\nb,d,-0\ne,a,1\n", "vertex,distance\na,0\nb,1.75\nc,1.5\nd,1.75\ne,\n")
}

func TestWholeSumsAreExactBeyond64Bits(t *testing.T) {
	var b strings.Builder
	for leaf := range 3000 {
		fmt.Fprintln(&b, 0, leaf+1, uint64(1<<53-1))
	}
	sssp.Verify(t, clitest.File(t, b.String())).Want(t,
		"max_distance", "9007199254740991", "sum_distances", "27021597764222973000", "exact", "true")
}

func TestRoundedWholeDistancesAreAnnounced(t *testing.T) {
	file := clitest.File(t, "1 2 9007199254740991\n2 3 2\n")
	sssp.Verify(t, file).Want(t, "exact", "false")
	if _, _, stderr := sssp.Run(t, file); !strings.Contains(stderr, "rounded") {
		t.Errorf("no warning in %q", stderr)
	}
}

func TestANegativeWeightIsRefusedWithItsLine(t *testing.T) {
	status, stdout, stderr := sssp.Run(t, clitest.File(t, "1 2 3\n2 3 -4\n"))
	if status != 1 || stdout != "" || !strings.Contains(stderr, "graph.txt:2: ") || !strings.Contains(stderr, "negative") {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
}
