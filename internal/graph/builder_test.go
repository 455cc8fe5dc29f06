package graph

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"
)

func TestBuildGroupsArcsBySource(t *testing.T) {
	for mirror, want := range map[bool]*Graph{
		false: {Offsets: []uint32{0, 1, 2, 4, 4}, Targets: []uint32{1, 1, 1, 0}, Weights: []float64{2.5, 7, 1, 1}},
		true: {
			Offsets: []uint32{0, 2, 5, 7, 7}, Targets: []uint32{1, 2, 2, 0, 1, 1, 0},
			Weights: []float64{2.5, 1, 1, 2.5, 7, 1, 1}, Mirrored: true,
		},
	} {
		var b Builder
		b.Add(2, 1)
		b.AddWeighted(0, 1, 2.5)
		b.AddWeighted(1, 1, 7)
		b.Add(2, 0)
		got, err := b.Build(4, mirror)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("mirror %v: got %+v, %v; want %+v", mirror, got, err, want)
		}
	}
}

func TestWeightsStayWithTheirArcsAcrossBlocks(t *testing.T) {
	const n = 3*blockLen + 5
	weighted := func(v uint32) bool { return v > blockLen+9 && v%3 == 0 }
	var b Builder
	for v := range uint32(n) {
		if weighted(v) {
			b.AddWeighted(v, 0, float64(v))
		} else {
			b.Add(v, 0)
		}
	}
	g, err := b.Build(n, false)
	if err != nil || !g.IntegerWeights || g.NumArcs() != n {
		t.Fatalf("want %d arcs with integer weights, got error %v", n, err)
	}
	for v := range uint32(n) {
		want := 1.0
		if weighted(v) {
			want = float64(v)
		}
		if got := g.Weight(g.Offsets[v]); got != want {
			t.Fatalf("the arc from %d weighs %v, want %v", v, got, want)
		}
	}
}

func TestRelabelChangesTheArcsInPlace(t *testing.T) {
	var b Builder
	b.Add(0, 1)
	b.Relabel(func(arcs []Arc) { arcs[0] = Arc{2, 0} })
	got, err := b.Build(3, false)
	want := &Graph{Offsets: []uint32{0, 0, 0, 1}, Targets: []uint32{0}, IntegerWeights: true}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestBuildRefusesAnArcOutsideTheGraph(t *testing.T) {
	var b Builder
	b.Add(0, 3)
	if _, err := b.Build(3, false); err == nil || !strings.Contains(err.Error(), "from 0 to 3") {
		t.Errorf("got %v, want an error that names the arc", err)
	}
}

func TestBuildKeepsTheOrderOfArcsInAnyNumberOfBuckets(t *testing.T) {
	type entry struct {
		to     uint32
		weight float64
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ vertices, blocks int }{{0, 0}, {1, 1}, {1000, 140}, {1 << maxShift, 2}, {1<<maxShift + 9, 3}} {
		b := Builder{Loop: func(n int, body func(int)) {
			var wg sync.WaitGroup
			for i := range n {
				wg.Go(func() { body(i) })
			}
			wg.Wait()
		}}
		lists := make([][]entry, c.vertices)
		for range c.blocks {
			var block Block
			for i := range 500 {
				from, to, weight := uint32(c.vertices-1-rng.IntN(c.vertices)>>rng.IntN(20)), uint32(rng.IntN(c.vertices)), float64(i)
				block.Arcs = append(block.Arcs, Arc{from, to})
				block.SetWeight(i, weight)
				lists[from] = append(lists[from], entry{to, weight})
				if rng.IntN(3) == 0 {
					if block.SetTwoWay(i); from != to {
						lists[to] = append(lists[to], entry{from, weight})
					}
				}
			}
			b.Blocks = append(b.Blocks, block)
		}
		want := &Graph{Offsets: []uint32{0}, Targets: []uint32{}, IntegerWeights: true}
		for _, list := range lists {
			for _, e := range list {
				want.Targets, want.ShortArcs = append(want.Targets, e.to), append(want.ShortArcs, ShortArc{e.to, uint32(e.weight)})
			}
			want.Offsets = append(want.Offsets, uint32(len(want.Targets)))
		}
		if got, err := b.Build(c.vertices, false); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: the graph differs from its lists of neighbours; error %v", c, err)
		}
	}
}

func TestArcsAreShortOnlyIfEveryDistanceIs(t *testing.T) {
	const most = math.MaxUint32 - 1
	for _, c := range []struct {
		weights []float64
		short   bool
	}{
		{[]float64{0, 7}, true}, {[]float64{0.5, 7}, false}, {[]float64{most / 2}, true}, {[]float64{most/2 + 1}, false},
		{[]float64{most / 3, most / 3, most / 3, most / 3}, true}, {[]float64{most / 2, 1}, false}, {[]float64{1 << 32}, false},
	} {
		var b Builder
		for i, w := range c.weights {
			b.AddWeighted(uint32(i%2), uint32(i%2+1), w)
		}
		g, err := b.Build(3, true)
		if err != nil || (g.ShortArcs != nil) != c.short || (g.Weights == nil) != c.short || g.Weight(0) != c.weights[0] {
			t.Errorf("%v: got %+v, %v", c.weights, g, err)
		}
	}
}

func TestPrefetchTakesAnyIndex(t *testing.T) {
	array := large[ShortArc](1 << 19)
	array[7].To = 9
	Prefetch(array, []uint32{7, 1 << 19, math.MaxUint32})
	Prefetch([]float64(nil), []uint32{0})
	if Prefetch(array, nil); len(array) != 1<<19 || array[7] != (ShortArc{To: 9}) {
		t.Errorf("got %d entries, with %v", len(array), array[7])
	}
}
