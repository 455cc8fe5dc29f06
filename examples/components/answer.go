package main

import (
	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/examples/internal/graphfile"
)

func summarize(in cli.Input, roots []uint32) cli.Summary {
	// A vertex that no edge touches is not stored, and is a component by itself.
	lone := in.File.Unstored()
	sizes, trees, largest := make([]uint32, len(roots)), 0, uint32(min(lone, 1))
	for _, root := range roots {
		if sizes[root]++; sizes[root] == 1 {
			trees++
		}
		largest = max(largest, sizes[root])
	}
	return cli.Summary{
		Fields:         []cli.Field{{Name: "components", Value: trees + lone}, {Name: "largest", Value: largest}},
		SequentialWork: uint64(len(roots) - trees),
	}
}

// cell names a component after one of its vertices.
func cell(in cli.Input, roots []uint32, v uint32, id string) string {
	if v == graphfile.NoIndex {
		return id
	}
	return in.File.ID(roots[v])
}
