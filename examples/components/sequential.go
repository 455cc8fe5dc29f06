package main

import "github.com/leeway/leeway/examples/internal/cli"

// sequential is the same union-find, with no atomic operation.
func sequential(in cli.Input) []uint32 {
	g, parent := in.Graph, singletons(in.Graph)
	root := func(v uint32) uint32 {
		for parent[v] != parent[parent[v]] {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return parent[v]
	}
	for v := range uint32(len(parent)) {
		for _, t := range g.Neighbors(v) {
			if t > v && g.Mirrored {
				continue
			}
			if a, b := root(v), root(t); a != b {
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	return flatten(parent)
}
