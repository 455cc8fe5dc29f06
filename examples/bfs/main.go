// Command bfs finds each vertex's depth from a source, by direction-optimizing
// breadth-first search on a worklist. See docs/graphs.md.
package main

import (
	"context"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/search"
)

var program = cli.Program[uint32]{
	Name: "bfs", Purpose: "Find each vertex's depth from a source.",
	Sourced: true, Column: "depth", WorkUnit: "arcs scanned",
	Parallel: parallel, Sequential: sequential, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

func parallel(ctx context.Context, in cli.Input) (cli.Result[uint32], error) {
	s := search.NewBFS(in.Graph, in.Source, in.Config.Workers)
	stats, err := search.Parallel(ctx, s, in.Config, in.Grain)
	levels, arcs := s.Result()
	return cli.Result[uint32]{Values: cli.Ready(levels), Work: arcs, Stats: stats}, err
}

func sequential(in cli.Input) cli.Values[uint32] {
	levels, _ := onOneCore(in)
	return cli.Ready(levels)
}

func onOneCore(in cli.Input) (levels []uint32, arcs uint64) {
	return search.Sequential(search.NewBFS(in.Graph, in.Source, 1))
}
