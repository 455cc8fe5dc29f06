// Command sssp finds each vertex's distance from a source, by delta-stepping
// (Meyer and Sanders, 2003) on a [sched.Worklist]. See docs/graphs.md.
package main

import (
	"context"

	"github.com/leeway/leeway/examples/internal/cli"
)

var program = cli.Program[float64]{
	Name: "sssp", Purpose: "Find each vertex's shortest distance from a source.",
	Weighted: true, Sourced: true, Column: "distance", WorkUnit: "arcs scanned",
	Parallel: parallel, Sequential: sequential, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

func parallel(ctx context.Context, in cli.Input) (cli.Result[float64], error) {
	if in.Graph.Weights != nil {
		return deltaStep[float64](ctx, in)
	}
	return deltaStep[uint32](ctx, in)
}

func sequential(in cli.Input) cli.Values[float64] {
	if in.Graph.Weights != nil {
		return dijkstra[float64](in)
	}
	return dijkstra[uint32](in)
}
