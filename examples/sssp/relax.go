package main

import "github.com/leeway/leeway/internal/graph"

// Relaxing one vertex after another spends its time waiting for memory: for the vertex's
// offsets, and then for its arcs. So labels go through three stages, a batch at a time.
// While one batch has its arcs scanned, the next has them on the way to the cache, and
// the one after that its offsets.
const batchLabels, batchOffers = 32, 512

// A span is some of the arcs that leave a vertex at some distance.
type span[L length] struct {
	distance   L
	first, end uint32
}

// A seat is one worker's private state.
type seat[L length] struct {
	spans   [2][batchLabels]span[L]
	indices [2 * batchLabels]uint32
	offers  [batchOffers]label[L]
	arcs    uint64 // scanned so far
	_       [128]byte
}

// fetchVertices asks for what open will read.
func (my *seat[L]) fetchVertices(g *graph.Graph, best []L, labels []label[L]) {
	vertices := my.indices[:len(labels)]
	for i, l := range labels {
		vertices[i] = l.vertex
	}
	graph.Prefetch(g.Offsets, vertices)
	graph.Prefetch(best, vertices)
}

// open returns the arcs of each label, or none if a shorter way has been found since.
// It asks for both ends of each span.
func (my *seat[L]) open(g *graph.Graph, best []L, labels []label[L], spans []span[L]) []span[L] {
	offsets, ends, arcs := g.Offsets, my.indices[:2*len(labels)], uint32(0)
	spans = spans[:len(labels)]
	for i, at := range labels {
		current := -count(load(&best[at.vertex]) == at.distance)
		first, end := offsets[at.vertex]&current, offsets[at.vertex+1]&current
		spans[i], ends[2*i], ends[2*i+1] = span[L]{at.distance, first, end}, first, max(end, 1)-1
		arcs += end - first
	}
	my.arcs += uint64(arcs)
	if g.ShortArcs != nil {
		graph.Prefetch(g.ShortArcs, ends)
	} else if graph.Prefetch(g.Targets, ends); g.Weights != nil {
		graph.Prefetch(g.Weights, ends)
	}
	return spans
}

// offer returns a label for each arc that beats its target's distance, as far as there
// is room, and the spans that are left. It calls nothing, so its loops stay in registers.
func (my *seat[L]) offer(g *graph.Graph, best []L, spans []span[L]) (rest []span[L], offers []label[L]) {
	n := uint32(0)
	try := func(d L, to uint32) {
		if d < load(&best[to]) {
			my.offers[n%batchOffers] = label[L]{d, to}
			n++
		}
	}
	for i := range spans {
		from, first := spans[i].distance, spans[i].first
		end := min(spans[i].end, first+batchOffers-n)
		switch {
		case !isShort[L]():
			weights := g.Weights[first:end]
			for j, to := range g.Targets[first:end] {
				try(from+L(weights[j]), to)
			}
		case g.ShortArcs != nil:
			for _, a := range g.ShortArcs[first:end] {
				try(from+L(a.Weight), a.To)
			}
		default:
			for _, to := range g.Targets[first:end] {
				try(from+1, to)
			}
		}
		if end < spans[i].end {
			spans[i].first = end
			return spans[i:], my.offers[:n]
		}
	}
	return nil, my.offers[:n]
}
