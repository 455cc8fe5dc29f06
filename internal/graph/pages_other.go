//go:build !linux

package graph

// Large makes an array with an entry for each vertex or arc.
func Large[T any](n uint) []T { return make([]T, n) }
