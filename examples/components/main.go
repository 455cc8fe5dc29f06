// Command components finds a graph's weakly connected components, by lock-free
// union-find on a [sched.Worklist]. See docs/graphs.md.
package main

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

var program = cli.Program[uint32]{
	Name: "components", Purpose: "Find the weakly connected components.",
	Column: "component", WorkUnit: "links tried",
	Parallel: parallel, Sequential: sequential, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

// grain is a few hundred microseconds of work.
const grain = 4096

// A forest has a tree for each component found so far. A parent is never above
// its child in number, so there is no cycle, and a component ends up with the
// same root whatever the order of the work.
type forest struct {
	g      *graph.Graph
	parent []uint32
	work   cli.Tally
}

func parallel(ctx context.Context, in cli.Input) (cli.Result[uint32], error) {
	f := &forest{g: in.Graph, parent: singletons(in.Graph), work: make(cli.Tally, in.Config.Workers)}
	list := sched.Worklist[uint32]{Config: in.Config, Grain: cmp.Or(in.Grain, grain), Visit: f.visit}
	stats, err := list.Run(ctx, f.parent...) // every vertex
	return cli.Result[uint32]{Values: flatten(f.parent), Work: f.work.Sum(), Stats: stats}, err
}

func (f *forest) visit(w *sched.Visit[uint32], vertices []uint32) {
	var links uint64
	for _, v := range vertices {
		for _, t := range f.g.Neighbors(v) {
			if t > v && f.g.Mirrored {
				continue // t has this edge too
			}
			for a, b := f.root(v), f.root(t); a != b; a, b = f.root(a), f.root(b) {
				links++
				if atomic.CompareAndSwapUint32(&f.parent[max(a, b)], max(a, b), min(a, b)) {
					break
				}
			}
		}
	}
	f.work[w.Seat()].N += links
}

// root halves the path as it climbs. Only roots are linked, and any ancestor
// will do as a parent, so a store that loses a race does no harm.
func (f *forest) root(v uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&f.parent[v])
		grandparent := atomic.LoadUint32(&f.parent[parent])
		if parent == grandparent {
			return parent
		}
		atomic.StoreUint32(&f.parent[v], grandparent)
		v = grandparent
	}
}

func singletons(g *graph.Graph) []uint32 {
	parent := make([]uint32, g.NumVertices())
	for v := range parent {
		parent[v] = uint32(v)
	}
	return parent
}

// flatten makes every parent a root. One pass does it, as parents come first.
func flatten(parent []uint32) []uint32 {
	for v, p := range parent {
		parent[v] = parent[p]
	}
	return parent
}
