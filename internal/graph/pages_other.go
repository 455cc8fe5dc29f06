//go:build !linux

package graph

// large makes an array with an entry for each vertex or arc.
func large[T any](n uint) []T { return make([]T, n) }
