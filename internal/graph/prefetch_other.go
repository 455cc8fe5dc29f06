//go:build !amd64 || purego

package graph

import "runtime"

// Prefetch brings array[i] into the cache for each index. No load waits for another,
// so their misses overlap. An index past the end is harmless.
func Prefetch[T any](array []T, indices []uint32) {
	for _, i := range indices {
		if uint(i) < uint(len(array)) {
			runtime.KeepAlive(array[i])
		}
	}
}
