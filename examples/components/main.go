// Command components finds a graph's weakly connected components, by Afforest on
// a worklist. See docs/graphs.md.
package main

import (
	"context"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/internal/search"
)

var program = cli.Program[uint32]{
	Name: "components", Purpose: "Find the weakly connected components.",
	Column: "component", WorkUnit: "links tried",
	Parallel: parallel, Sequential: sequential, Summarize: summarize, Cell: cell,
}

func main() { program.Main() }

func parallel(ctx context.Context, in cli.Input) (cli.Result[uint32], error) {
	s := search.NewComponents(in.Graph, in.Config.Workers)
	stats, err := search.Parallel(ctx, s, in.Config, in.Grain)
	roots, links := s.Result()
	return cli.Result[uint32]{Values: cli.Ready(roots), Work: links, Stats: stats}, err
}

func sequential(in cli.Input) cli.Values[uint32] {
	roots, _ := search.Sequential(search.NewComponents(in.Graph, 1))
	return cli.Ready(roots)
}
