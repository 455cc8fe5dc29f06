package graph

import (
	"fmt"
	"math/bits"
	"slices"
	"sync"
)

// Build sorts the arcs by source in two stable passes. The first deals them into
// buckets of consecutive vertices, and the second sorts each bucket by itself.
// Writing each arc straight to its place would miss the cache for every arc of a
// large graph. Here the first pass writes to a few hundred places at a time, the
// second stays within one bucket, and both divide among workers with no atomics.
const (
	bucketArcs = 1 << 15 // in an average bucket, unless that makes too many
	maxBuckets = 1 << 9  // unless the buckets would be wider than maxShift allows
	maxShift   = 16      // a vertex's place in its bucket is a uint16
	maxStripes = 64
)

// A stripe is a run of blocks that one worker deals into the buckets.
type stripe struct {
	blocks []Block
	// next counts the stripe's arcs in each bucket, and is then where in Targets
	// the next of them goes.
	next    []int64
	weights weighing
	err     error
}

// sorter is the state of one Build.
type sorter struct {
	*Graph
	shift   uint     // vertex v is in bucket v>>shift
	sources []uint16 // runs parallel to Targets, with each source's place in its bucket
	spare   sync.Pool
}

// Build returns the graph of the added arcs on the given number of vertices,
// and empties the builder. With mirror, each arc but a self-loop is stored in
// both directions. Duplicate arcs are kept.
func (b *Builder) Build(vertices int, mirror bool) (*Graph, error) {
	if vertices < 0 || vertices > MaxVertices {
		return nil, fmt.Errorf("%d vertices: want 0 to %d", vertices, MaxVertices)
	}
	added, weighted := 0, false
	for _, block := range b.Blocks {
		added, weighted = added+len(block.Arcs), weighted || len(block.Weights) > 0
	}
	s := &sorter{Graph: &Graph{Offsets: large[uint32](uint(vertices) + 1), Mirrored: mirror}}
	s.shift = uint(min(bits.Len(uint(vertices/min(added/bucketArcs+1, maxBuckets))), maxShift))
	buckets := vertices>>s.shift + 1

	var stripes []stripe
	for blocks := range slices.Chunk(b.Blocks, len(b.Blocks)/maxStripes+1) {
		stripes = append(stripes, stripe{blocks: blocks, next: make([]int64, buckets)})
	}
	b.each(len(stripes), func(i int) { s.count(&stripes[i]) })
	var weights weighing
	for _, st := range stripes {
		if st.err != nil {
			return nil, st.err
		}
		weights = weights.plus(st.weights)
	}
	s.IntegerWeights = !weights.fractional
	var arcs int64
	starts := make([]int64, buckets+1)
	for bucket := range buckets {
		for _, st := range stripes {
			st.next[bucket], arcs = arcs, arcs+st.next[bucket]
		}
		starts[bucket+1] = arcs
	}
	if arcs > MaxArcs {
		return nil, fmt.Errorf("%d arcs: the limit is %d", arcs, MaxArcs)
	}

	s.Targets, s.sources, b.Blocks = large[uint32](uint(arcs)), make([]uint16, arcs), nil
	if weighted && weights.areShort(vertices) {
		s.ShortArcs = large[ShortArc](uint(arcs))
		place(b, s, stripes, starts, s.ShortArcs, func(to uint32, w float64) ShortArc { return ShortArc{to, uint32(w)} })
		return s.Graph, nil
	}
	if weighted {
		s.Weights = large[float64](uint(arcs))
	}
	place(b, s, stripes, starts, s.Weights, func(_ uint32, w float64) float64 { return w })
	return s.Graph, nil
}

// place makes both passes. It stores what pack makes of each arc in weights, unless
// that is nil.
func place[W any](b *Builder, s *sorter, stripes []stripe, starts []int64, weights []W, pack func(to uint32, weight float64) W) {
	b.each(len(stripes), func(i int) { deal(s, &stripes[i], weights, pack) })
	clear(stripes) // lets go of the blocks
	b.each(len(starts)-1, func(i int) { sortBucket(s, i, int(starts[i]), int(starts[i+1]), weights) })
}

// count checks a stripe's arcs, and counts them by bucket.
func (s *sorter) count(st *stripe) {
	next, shift, vertices := st.next, s.shift%32, uint32(s.NumVertices())
	for _, block := range st.blocks {
		st.weights = st.weights.plus(block.weigh())
		for i, a := range block.Arcs {
			if max(a.From, a.To) >= vertices {
				st.err = fmt.Errorf("the arc from %d to %d is outside a graph of %d vertices", a.From, a.To, vertices)
				return
			}
			next[a.From>>shift]++
			if block.reverses(i, s.Mirrored) {
				next[a.To>>shift]++
			}
		}
	}
}

// deal copies a stripe's arcs to their buckets.
func deal[W any](s *sorter, st *stripe, weights []W, pack func(uint32, float64) W) {
	next, shift, targets, sources := st.next, s.shift%32, s.Targets, s.sources
	for _, block := range st.blocks {
		put := func(i int, from, to uint32) {
			at := next[from>>shift]
			next[from>>shift]++
			targets[at], sources[at] = to, uint16(from&(1<<shift-1))
			if weights != nil {
				weights[at] = pack(to, block.weight(i))
			}
		}
		for i, a := range block.Arcs {
			put(i, a.From, a.To)
			if block.reverses(i, s.Mirrored) {
				put(i, a.To, a.From)
			}
		}
	}
}

// sortBucket sorts the arcs from lo to hi, and sets the offsets at which the
// bucket's vertices end.
func sortBucket[W any](s *sorter, bucket, lo, hi int, weights []W) {
	ends := s.Offsets[bucket<<s.shift+1:]
	ends = ends[:min(len(ends), 1<<s.shift)]
	sources := s.sources[lo:hi]
	for _, v := range sources {
		ends[v]++
	}
	// ends[v] serves as v's write position, which finishes at v's end.
	at := uint32(lo)
	for v, degree := range ends {
		ends[v], at = at, at+degree
	}
	type arcs struct {
		targets []uint32
		weights []W
	}
	dealt, _ := s.spare.Get().(*arcs)
	if dealt == nil {
		dealt = new(arcs)
	}
	defer s.spare.Put(dealt)
	targets := s.Targets
	dealt.targets = append(dealt.targets[:0], targets[lo:hi]...)
	if weights != nil {
		dealt.weights = append(dealt.weights[:0], weights[lo:hi]...)
	}
	for i, to := range dealt.targets {
		at := ends[sources[i]]
		ends[sources[i]]++
		targets[at] = to
		if weights != nil {
			weights[at] = dealt.weights[i]
		}
	}
}
