package search

import (
	"slices"

	"github.com/leeway/leeway/internal/graph"
)

// A level is expanded in batches, whose offsets and arcs have been prefetched. One with
// fewer than minBatch vertices has too few cache misses to overlap.
const minBatch, maxBatch = 12, 64

// expandQueue expands small levels. Calling choose for each would slow a grid or a
// chain by a fifth, so it goes on until a level doubles or the step has scanned
// stepArcs arcs.
func (s *BFS) expandQueue() {
	var (
		queue, seen, head, arcs = s.queue, s.seen, 0, uint32(0)
		ahead                   lookahead
	)
	for more := true; more; s.level++ {
		at, frontier := head, len(queue)-head
		head, s.previous = len(queue), uint64(frontier)
		if frontier >= minBatch {
			s.batched = append(s.batched, batchedLevel{at, head, s.level})
			for ; at < head; at = min(head, at+maxBatch) {
				ahead.fetch(s.g, queue, at)
				queue, arcs = s.expandBatch(queue, queue[at:min(head, at+maxBatch)], arcs)
			}
		}
		for _, v := range queue[at:head] {
			s.levels[v] = s.level
			neighbors := s.g.Neighbors(v)
			arcs += uint32(len(neighbors))
			for _, t := range neighbors {
				if word, bit := &seen[t/blockLen], uint64(1)<<(t%blockLen); *word&bit == 0 {
					*word |= bit
					queue = append(queue, t)
				}
			}
		}
		fresh := len(queue) - head
		more = fresh > 0 && fresh/2 <= frontier+4 && arcs < stepArcs
	}
	// Levels that follow each other lie on the same pages, so writing them together
	// saves misses of the TLB.
	for _, l := range s.batched {
		for _, v := range queue[l.start:l.end] {
			s.levels[v] = l.level
		}
	}
	s.unseen.vertices -= uint64(head)
	s.unseen.arcs -= uint64(arcs)
	s.scanned += uint64(arcs)
	s.queue, s.batched = queue[:copy(queue, queue[head:])], s.batched[:0]
}

// A batchedLevel is a part of the queue whose level is still to be written.
type batchedLevel struct {
	start, end int
	level      uint32
}

// expandBatch appends the unseen neighbours of some vertices to the queue, and adds
// their arcs to a count. Which are unseen is too hard to predict for a branch.
func (s *BFS) expandBatch(queue, batch []uint32, arcs uint32) ([]uint32, uint32) {
	offsets, targets, seen, n := s.g.Offsets, s.g.Targets, s.seen, len(queue)
	most := int(sizeOf(s.g, batch).arcs)
	queue = slices.Grow(queue, min(most, len(s.levels))) // every arc writes past the end
	queue = queue[:cap(queue)]
	for _, v := range batch {
		for _, t := range targets[offsets[v]:offsets[v+1]] {
			word := seen[t/blockLen]
			seen[t/blockLen], queue[n] = word|1<<(t%blockLen), t
			n += int(^word >> (t % blockLen) & 1)
		}
	}
	return queue[:n], arcs + uint32(most)
}

// A lookahead is how far down the queue the offsets, and the arcs, have been prefetched.
type lookahead struct {
	offsets, arcs int
	lastArcs      [2 * maxBatch]uint32
}

// fetch asks for the arcs of the batch after the one that starts at queue[at], and for
// the offsets of the batch after that. The queue may go on into the next level.
func (l *lookahead) fetch(g *graph.Graph, queue []uint32, at int) {
	from := max(l.offsets, at)
	l.offsets = min(len(queue), at+3*maxBatch)
	graph.Prefetch(g.Offsets, queue[from:l.offsets])

	from = max(l.arcs, at)
	l.arcs = min(len(queue), at+2*maxBatch)
	offsets, last := g.Offsets, l.lastArcs[:l.arcs-from]
	for i, v := range queue[from:l.arcs] {
		last[i] = offsets[v+1] - 1
	}
	graph.Prefetch(g.Targets, last)
}
