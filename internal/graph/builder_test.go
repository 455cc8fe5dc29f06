package graph

import (
	"reflect"
	"strings"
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
		if got := g.Weights[g.Offsets[v]]; got != want {
			t.Fatalf("the arc from %d weighs %v, want %v", v, got, want)
		}
	}
}

func TestRelabelRenamesBothEnds(t *testing.T) {
	var b Builder
	b.Add(0, 1)
	b.Relabel(func(v uint32) uint32 { return 2 - 2*v })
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
