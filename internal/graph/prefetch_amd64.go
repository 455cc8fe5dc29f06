//go:build !purego

package graph

import "unsafe"

// Prefetch brings array[i] into the cache for each index, and does not wait for it.
// An index past the end is harmless.
func Prefetch[T any](array []T, indices []uint32) {
	prefetch(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indices)
}

//go:noescape
func prefetch(array unsafe.Pointer, size uintptr, indices []uint32)
