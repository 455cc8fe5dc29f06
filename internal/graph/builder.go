package graph

import "math"

// blockLen is the number of arcs in a block that Add fills. Blocks, unlike one
// growing slice, are never copied, which keeps the peak memory of a large build
// down.
const blockLen = 1 << 16

// An Arc leads from one vertex to another.
type Arc struct{ From, To uint32 }

// A Block is a run of arcs.
type Block struct {
	Arcs []Arc
	// Weights holds the weights of a prefix of Arcs. The rest weigh 1. None is negative.
	Weights []float64
	// TwoWay says of a prefix of Arcs whether each is stored in both directions,
	// in a graph that is not mirrored as a whole. The rest are not.
	TwoWay []bool
}

// SetWeight sets the weight of arc i, which is past any whose weight was set.
func (b *Block) SetWeight(i int, weight float64) {
	for len(b.Weights) < i {
		b.Weights = append(b.Weights, 1)
	}
	b.Weights = append(b.Weights, weight)
}

// SetTwoWay marks arc i, which is past any that was marked.
func (b *Block) SetTwoWay(i int) {
	b.TwoWay = append(append(b.TwoWay, make([]bool, i-len(b.TwoWay))...), true)
}

func (b *Block) weight(i int) float64 {
	if i < len(b.Weights) {
		return b.Weights[i]
	}
	return 1
}

// reverses says whether arc i is stored backwards too.
func (b *Block) reverses(i int, mirror bool) bool {
	return (mirror || i < len(b.TwoWay) && b.TwoWay[i]) && b.Arcs[i].From != b.Arcs[i].To
}

// A weighing sums up some weights.
type weighing struct {
	total, heaviest float64
	fractional      bool
}

func (w weighing) plus(v weighing) weighing {
	return weighing{w.total + v.total, max(w.heaviest, v.heaviest), w.fractional || v.fractional}
}

func (b *Block) weigh() weighing {
	sum := weighing{total: float64(len(b.Arcs) - len(b.Weights)), heaviest: 1}
	for _, w := range b.Weights {
		sum = sum.plus(weighing{w, w, w != math.Trunc(w)})
	}
	return sum
}

// areShort says whether a graph with these weights can have ShortArcs.
func (w weighing) areShort(vertices int) bool {
	return !w.fractional && min(w.total+w.heaviest, float64(vertices)*w.heaviest) < math.MaxUint32
}

// Builder collects arcs in any order and turns them into a Graph. The zero
// value is ready to use.
type Builder struct {
	// Blocks holds the arcs so far. A caller may append blocks of its own.
	Blocks []Block
	// Loop calls body for each index below n, perhaps in parallel, and returns
	// when all calls have. If it is nil the caller's goroutine does the work.
	// The graph is the same either way.
	Loop func(n int, body func(i int))
}

// Add adds an arc of weight 1.
func (b *Builder) Add(from, to uint32) {
	last := len(b.Blocks) - 1
	if last < 0 {
		b.Blocks, last = []Block{{}}, 0 // grows by append, so a small graph stays small
	} else if len(b.Blocks[last].Arcs) >= blockLen {
		b.Blocks = append(b.Blocks, Block{Arcs: make([]Arc, 0, blockLen)})
		last++
	}
	b.Blocks[last].Arcs = append(b.Blocks[last].Arcs, Arc{from, to})
}

// AddWeighted adds an arc with a weight. One call makes the graph weighted.
func (b *Builder) AddWeighted(from, to uint32, weight float64) {
	b.Add(from, to)
	last := &b.Blocks[len(b.Blocks)-1]
	if last.Weights == nil {
		last.Weights = make([]float64, 0, cap(last.Arcs))
	}
	last.SetWeight(len(last.Arcs)-1, weight)
}

// Relabel renames the vertices of the arcs added so far. It gives rename one
// block's arcs at a time, through Loop, to change in place.
func (b *Builder) Relabel(rename func(arcs []Arc)) {
	b.each(len(b.Blocks), func(i int) { rename(b.Blocks[i].Arcs) })
}

func (b *Builder) each(n int, body func(i int)) {
	if b.Loop != nil {
		b.Loop(n, body)
		return
	}
	for i := range n {
		body(i)
	}
}
