package graph

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"testing"
)

type spec interface{ Generate() (*Graph, error) }

func generate(t testing.TB, s spec) *Graph {
	t.Helper()
	g, err := s.Generate()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestGeneratedGraphsAreConnected(t *testing.T) {
	for s, vertices := range map[spec]int{
		PowerLaw{Vertices: 1}: 1, PowerLaw{Vertices: 2}: 2, PowerLaw{Vertices: 5000, Degree: 1}: 5000,
		PowerLaw{Vertices: 5000, Seed: 9}: 5000, Grid{Rows: 1, Columns: 1}: 1, Grid{Rows: 50, Columns: 1}: 50,
		Grid{Rows: 2}: 2000, Grid{Rows: 70, Columns: 40, Seed: 9}: 2800,
	} {
		g := generate(t, s)
		seen := map[uint32]bool{0: true}
		for queue := []uint32{0}; len(queue) > 0; queue = queue[1:] {
			for _, v := range g.Neighbors(queue[0]) {
				if !seen[v] {
					seen[v] = true
					queue = append(queue, v)
				}
			}
		}
		if len(seen) != vertices || g.NumVertices() != vertices {
			t.Errorf("%+v: reached %d of %d vertices, want %d", s, len(seen), g.NumVertices(), vertices)
		}
	}
}

func TestPowerLawHasHubs(t *testing.T) {
	g := generate(t, PowerLaw{Vertices: 20000})
	largest := 0
	for v := range uint32(g.NumVertices()) {
		largest = max(largest, len(g.Neighbors(v)))
	}
	// Uniform attachment would give about 40.
	if want := 2 * 19999 * DefaultDegree; largest < 200 || g.NumArcs() != want {
		t.Errorf("largest degree %d, %d arcs; want at least 200, and %d", largest, g.NumArcs(), want)
	}
}

func weightsOf(g *Graph) (weights []float64) {
	for arc := range uint32(g.NumArcs()) {
		weights = append(weights, g.Weight(arc))
	}
	return weights
}

func TestWeightsFillTheirRangeAndLeaveTheShapeAlone(t *testing.T) {
	for plain, weighted := range map[spec]spec{
		PowerLaw{Vertices: 500}: PowerLaw{Vertices: 500, MaxWeight: 9},
		Grid{Rows: 3}:           Grid{Rows: 3, MaxWeight: 9},
		Kronecker{Scale: 6}:     Kronecker{Scale: 6, MaxWeight: 9},
	} {
		p, w := generate(t, plain), generate(t, weighted)
		if p.Weighted() || !slices.Equal(p.Targets, w.Targets) {
			t.Errorf("%+v: has weights, or differs from its weighted twin", plain)
		}
		if lo, hi := slices.Min(weightsOf(w)), slices.Max(weightsOf(w)); lo != 1 || hi != 9 || !w.IntegerWeights {
			t.Errorf("%+v: weights from %v to %v, integers %v", weighted, lo, hi, w.IntegerWeights)
		}
	}
}

// The checksums pin the output, so that figures from different machines and Go
// releases are about the same graph.
func TestASeedFixesTheGraph(t *testing.T) {
	for s, want := range map[spec]uint32{
		PowerLaw{Vertices: 999, MaxWeight: 99, Seed: 1}: 0x846f108e,
		PowerLaw{Vertices: 999, MaxWeight: 99, Seed: 2}: 0xaccc16f2,
		Grid{Rows: 3, MaxWeight: 99, Seed: 1}:           0xe97fecc9,
		Grid{Rows: 3, MaxWeight: 99, Seed: 2}:           0xc2dee1a0,
		Kronecker{Scale: 7, MaxWeight: 99, Seed: 1}:     0x2c42ec37,
		Kronecker{Scale: 7, MaxWeight: 99, Seed: 2}:     0x396cdaf0,
	} {
		g, sum := generate(t, s), crc32.NewIEEE()
		for _, err := range []error{
			binary.Write(sum, binary.LittleEndian, g.Offsets),
			binary.Write(sum, binary.LittleEndian, g.Targets),
			binary.Write(sum, binary.LittleEndian, weightsOf(g)),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		if got := sum.Sum32(); got != want {
			t.Errorf("%+v: checksum %#x, want %#x", s, got, want)
		}
	}
}

func TestGeneratorsRefuseImpossibleSizes(t *testing.T) {
	for _, s := range []spec{
		PowerLaw{Vertices: -1}, PowerLaw{Degree: -1}, PowerLaw{MaxWeight: -1}, PowerLaw{Vertices: math.MaxInt},
		PowerLaw{Degree: math.MaxInt}, Grid{Rows: -1}, Grid{MaxWeight: -1}, Grid{Rows: math.MaxInt, Columns: math.MaxInt},
		Kronecker{Scale: -1}, Kronecker{Degree: -1}, Kronecker{MaxWeight: -1}, Kronecker{Scale: 26}, Kronecker{Scale: math.MaxInt},
		Kronecker{Scale: MaxScale + 1, Degree: 1}, Kronecker{Degree: math.MaxInt},
	} {
		if _, err := s.Generate(); err == nil {
			t.Errorf("%+v: no error", s)
		}
	}
}

func BenchmarkDefaultPowerLaw(b *testing.B) {
	for b.Loop() {
		generate(b, PowerLaw{})
	}
}
