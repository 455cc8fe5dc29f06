package search

import "github.com/leeway/leeway/internal/graph"

const (
	// A level with fewer vertices than minWide fits the cache and the TLB, and prefetching
	// would only slow it.
	minWide = 512
	// batchLen is how many vertices are expanded between two prefetches.
	batchLen = 64
)

// expandQueue expands small levels. Calling choose for each would slow a grid or a
// chain by a fifth, so it goes on until a level doubles or the step has scanned
// stepArcs arcs.
func (s *BFS) expandQueue() {
	expand := s.expandNarrow
	if len(s.queue) >= minWide {
		expand = s.expandWide
	}
	queue, head, arcs := expand()
	s.unseen.vertices -= uint64(head)
	s.unseen.arcs -= uint64(arcs)
	s.scanned += uint64(arcs)
	s.queue = queue[:copy(queue, queue[head:])]
}

// expandNarrow is the textbook search. It leaves the next frontier in queue[head:].
func (s *BFS) expandNarrow() (queue []uint32, head int, arcs uint32) {
	queue, seen := s.queue, s.seen
	for more := true; more; s.level++ {
		frontier := queue[head:]
		head, s.previous = len(queue), uint64(len(frontier))
		for _, v := range frontier {
			s.levels[v] = s.level
			neighbors := s.g.Neighbors(v)
			queue, arcs = seen.appendNew(queue, neighbors), arcs+uint32(len(neighbors))
		}
		fresh := len(queue) - head
		more = fresh > 0 && fresh < minWide && fresh/2 <= len(frontier)+4 && arcs < stepArcs
	}
	return queue, head, arcs
}

// expandWide does the same in batches, whose offsets and arcs it has prefetched.
func (s *BFS) expandWide() (queue []uint32, head int, arcs uint32) {
	var ahead lookahead
	queue, s.levelEnds = s.queue, s.levelEnds[:0]
	for more := true; more; {
		start := head
		head, s.previous = len(queue), uint64(len(queue)-start)
		for at := start; at < head; at += batchLen {
			ahead.fetch(s.g, queue, at)
			queue, arcs = s.expandBatch(queue, queue[at:min(head, at+batchLen)], arcs)
		}
		s.levelEnds = append(s.levelEnds, head)
		fresh := len(queue) - head
		more = fresh >= minWide && fresh/2 <= head-start && arcs < stepArcs
	}
	// Levels that follow each other lie on the same pages, so writing them together
	// saves misses of the TLB.
	start, levels := 0, s.levels
	for _, end := range s.levelEnds {
		level := s.level
		for _, v := range queue[start:end] {
			levels[v] = level
		}
		start, s.level = end, level+1
	}
	return queue, head, arcs
}

// expandBatch appends the unseen neighbours of some vertices to the queue, and adds
// their arcs to a count.
func (s *BFS) expandBatch(queue, batch []uint32, arcs uint32) ([]uint32, uint32) {
	offsets, targets, seen := s.g.Offsets, s.g.Targets, s.seen
	for _, v := range batch {
		neighbors := targets[offsets[v]:offsets[v+1]]
		queue, arcs = seen.appendNew(queue, neighbors), arcs+uint32(len(neighbors))
	}
	return queue, arcs
}

// A lookahead is how far down the queue the offsets, and the arcs, have been prefetched.
type lookahead struct {
	offsets, arcs int
	lastArcs      [2 * batchLen]uint32
}

// fetch asks for the arcs of the batch after the one that starts at queue[at], and for
// the offsets of the batch after that. The queue may go on into the next level.
func (l *lookahead) fetch(g *graph.Graph, queue []uint32, at int) {
	from := max(l.offsets, at)
	l.offsets = min(len(queue), at+3*batchLen)
	graph.Prefetch(g.Offsets, queue[from:l.offsets])

	from = max(l.arcs, at)
	l.arcs = min(len(queue), at+2*batchLen)
	offsets, last := g.Offsets, l.lastArcs[:l.arcs-from]
	for i, v := range queue[from:l.arcs] {
		last[i] = offsets[v+1] - 1
	}
	graph.Prefetch(g.Targets, last)
}
