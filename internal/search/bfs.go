package search

import "github.com/leeway/leeway/internal/graph"

const (
	// minPass is the fewest arcs that a level needs to be worth a pass, however
	// small the graph.
	minPass = 8192
	// stepArcs is about how many arcs a step scans before it returns, so that the
	// search can be cancelled.
	stepArcs = 1 << 15
	// alpha is the paper's. A level goes bottom-up only if its arcs are more than
	// 1/alpha of those that leave unseen vertices.
	alpha = 14
	// vertexCost is about how many arcs can be marked top-down in the time that
	// going bottom-up spends on one unseen vertex.
	vertexCost = 3
)

// A BFS is a direction-optimizing breadth-first search (Beamer, Asanović and
// Patterson, 2012). Its values are each vertex's depth plus one, or zero if the
// vertex is unreached. Its work is the arcs scanned, which does not depend on how
// the passes are shared.
//
// The frontier is the vertices of the current level. A small one is a queue, and
// a step expands it. A large one is a bitmap, and a pass
// expands it top-down, from the frontier to its neighbours, or bottom-up, from
// each unreached vertex until it finds a neighbour in the frontier.
type BFS struct {
	g *graph.Graph
	// reversible says that levels may go bottom-up. That needs the arcs into a
	// vertex, which only a mirrored graph has, and enough of them to skip some.
	reversible bool
	passArcs   uint64 // a level with this many arcs is large

	levels  []uint32 // a vertex's is written when the frontier that has it is expanded
	level   uint32   // the frontier's
	seen    bitmap   // the vertices that no later level can have
	unseen  size     // the other vertices; a frontier counts here until it is expanded
	scanned uint64

	mode           mode
	counting       bool     // the pass counts the next frontier's arcs
	previous       uint64   // the vertices of the level before the frontier
	queue          []uint32 // the frontier, while mode is queued
	levelEnds      []int    // a buffer for expandWide
	frontier, next bitmap   // the frontier otherwise, and the one that a pass builds
	blocks         []uint32 // all the graph's blocks
	someBlocks     []uint32 // a buffer for those that have part of the frontier
	seats          []bfsSeat
}

// A mode is how the frontier is being expanded.
type mode int

const (
	queued   mode = iota // top-down, within a step
	marking              // the first pass of a top-down level
	merging              // the second
	bottomUp             // the one pass of a bottom-up level
)

// A size counts some vertices, and the arcs that leave them.
type size struct{ vertices, arcs uint64 }

// NewBFS returns a search from source, which so many seats can share.
func NewBFS(g *graph.Graph, source uint32, seats int) *BFS {
	n := g.NumVertices()
	s := &BFS{
		g: g, reversible: g.Mirrored && dense(g), passArcs: uint64(max(minPass, n/blockLen)),
		levels: make([]uint32, n), level: 1, seen: newBitmap(n), unseen: size{uint64(n), uint64(g.NumArcs())},
		queue: []uint32{source}, seats: make([]bfsSeat, seats),
	}
	s.seen.set(source)
	return s
}

// Result is part of [Search].
func (s *BFS) Result() (levels []uint32, arcs uint64) { return s.levels, s.scanned }

// Step is part of [Search].
func (s *BFS) Step() (blocks []uint32, done bool) {
	switch s.mode {
	case queued:
		if s.choose(sizeOf(s.g, s.queue), true); s.mode == queued {
			s.expandQueue()
		} else {
			s.queueToBitmap()
		}
	case marking:
		s.mode = merging
	case merging, bottomUp:
		s.frontier, s.next = s.next, s.frontier
		s.level++
		if s.choose(s.collect(), s.counting); s.mode == queued {
			s.queue = s.queue[:0]
			for b, word := range s.frontier {
				s.queue = appendMembers(s.queue, uint32(b), word)
			}
		}
	}
	switch s.mode {
	case queued:
		return nil, len(s.queue) == 0
	case marking:
		// Without its empty blocks, a frontier in one part of the graph is still
		// spread over all the workers.
		return s.frontier.occupied(s.someBlocks), false
	default:
		return s.blocks, false
	}
}

// choose sets the mode for a new frontier. It goes bottom-up only if the frontier's
// arcs were counted, and not estimated.
//
// The paper has a second rule, for turning top-down again. Asking the first anew
// at each level does that too, and keeps the work within alpha times the arcs.
func (s *BFS) choose(frontier size, counted bool) {
	// Levels that grow slowly, as in a mesh, are many, and each pays for its passes
	// anew. They must be larger to leave the queue, and their arcs are not counted,
	// which would cost a tenth of the time.
	growing := frontier.vertices > s.previous+s.previous/2
	if frontier.arcs < s.passArcs || s.mode == queued && !growing && frontier.arcs < 4*s.passArcs {
		s.mode = queued
		return
	}
	s.mode, s.previous = marking, frontier.vertices
	s.unseen.vertices -= frontier.vertices
	if s.reversible && counted && frontier.arcs > max((s.unseen.arcs-frontier.arcs)/alpha, vertexCost*s.unseen.vertices) {
		s.mode = bottomUp
		s.unseen.arcs -= frontier.arcs
	}
	s.counting = s.reversible && (growing || s.mode == bottomUp)
}

func (s *BFS) queueToBitmap() {
	if n := len(s.levels); s.blocks == nil {
		s.blocks, s.frontier, s.next = allBlocks(n), newBitmap(n), newBitmap(n)
		s.someBlocks = make([]uint32, len(s.blocks))
	}
	clear(s.frontier)
	for _, v := range s.queue {
		s.frontier.set(v)
	}
}

func sizeOf(g *graph.Graph, vertices []uint32) size {
	total := size{vertices: uint64(len(vertices))}
	for _, v := range vertices {
		total.arcs += uint64(g.Offsets[v+1] - g.Offsets[v])
	}
	return total
}
