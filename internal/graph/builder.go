package graph

import (
	"fmt"
	"math"
)

// blockLen is the number of arcs in a block. Blocks, unlike one growing slice,
// are never copied, which keeps the peak memory of a large build down.
const blockLen = 1 << 16

type arc struct{ from, to uint32 }

type block struct {
	arcs    []arc
	weights []float64 // the weights of a prefix of arcs; the rest weigh 1
}

func (b *block) weight(i int) float64 {
	if i < len(b.weights) {
		return b.weights[i]
	}
	return 1
}

// Builder collects arcs in any order and turns them into a Graph. The zero
// value is ready to use.
type Builder struct {
	blocks     []block
	weighted   bool
	fractional bool
}

// Add adds an arc of weight 1.
func (b *Builder) Add(from, to uint32) {
	last := len(b.blocks) - 1
	if last < 0 {
		b.blocks, last = []block{{}}, 0 // grows by append, so a small graph stays small
	} else if len(b.blocks[last].arcs) == blockLen {
		b.blocks = append(b.blocks, block{arcs: make([]arc, 0, blockLen)})
		last++
	}
	b.blocks[last].arcs = append(b.blocks[last].arcs, arc{from, to})
}

// AddWeighted adds an arc with a weight. One call makes the graph weighted.
func (b *Builder) AddWeighted(from, to uint32, weight float64) {
	b.Add(from, to)
	last := &b.blocks[len(b.blocks)-1]
	if last.weights == nil {
		last.weights = make([]float64, 0, cap(last.arcs))
	}
	for len(last.weights) < len(last.arcs)-1 {
		last.weights = append(last.weights, 1)
	}
	last.weights = append(last.weights, weight)
	b.weighted = true
	b.fractional = b.fractional || weight != math.Trunc(weight)
}

// Relabel renames each vertex v of the arcs added so far to label(v).
func (b *Builder) Relabel(label func(v uint32) uint32) {
	for _, blk := range b.blocks {
		for i, a := range blk.arcs {
			blk.arcs[i] = arc{label(a.from), label(a.to)}
		}
	}
}

// Build returns the graph of the added arcs on the given number of vertices,
// and empties the builder. With mirror, each arc but a self-loop is stored in
// both directions. Duplicate arcs are kept.
func (b *Builder) Build(vertices int, mirror bool) (*Graph, error) {
	offsets, err := b.rowStarts(vertices, mirror)
	if err != nil {
		return nil, err
	}
	g := &Graph{
		Offsets:        offsets,
		Targets:        make([]uint32, offsets[vertices]),
		IntegerWeights: !b.fractional,
		Mirrored:       mirror,
	}
	if b.weighted {
		g.Weights = make([]float64, len(g.Targets))
	}
	// Offsets[v] serves as v's write position, and ends at the start of v+1.
	place := func(from, to uint32, weight float64) {
		at := offsets[from]
		offsets[from]++
		g.Targets[at] = to
		if g.Weights != nil {
			g.Weights[at] = weight
		}
	}
	for _, blk := range b.blocks {
		for i, a := range blk.arcs {
			w := blk.weight(i)
			place(a.from, a.to, w)
			if mirror && a.from != a.to {
				place(a.to, a.from, w)
			}
		}
	}
	copy(offsets[1:], offsets)
	offsets[0] = 0
	*b = Builder{}
	return g, nil
}

// rowStarts checks the arcs and returns the graph's Offsets.
func (b *Builder) rowStarts(vertices int, mirror bool) ([]uint32, error) {
	if vertices < 0 || vertices > MaxVertices {
		return nil, fmt.Errorf("%d vertices: want 0 to %d", vertices, MaxVertices)
	}
	offsets := make([]uint32, uint(vertices)+1)
	degrees := offsets[1:]
	var arcs int64
	for _, blk := range b.blocks {
		arcs += int64(len(blk.arcs))
		for _, a := range blk.arcs {
			if max(a.from, a.to) >= uint32(vertices) {
				return nil, fmt.Errorf("the arc from %d to %d is outside a graph of %d vertices", a.from, a.to, vertices)
			}
			degrees[a.from]++
			if mirror && a.from != a.to {
				degrees[a.to]++
				arcs++
			}
		}
	}
	if arcs > MaxArcs {
		return nil, fmt.Errorf("%d arcs: the limit is %d", arcs, MaxArcs)
	}
	for v := range degrees {
		degrees[v] += offsets[v]
	}
	return offsets, nil
}
