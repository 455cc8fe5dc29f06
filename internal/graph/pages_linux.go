package graph

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// large makes one of a graph's arrays, and asks for huge pages
// for it. The frontier of a mesh lies on more small pages than the TLB holds.
func large[T any](n uint) []T {
	const hugePage = 2 << 20
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage {
		// Only advice: a system without huge pages refuses it.
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size), unix.MADV_HUGEPAGE)
	}
	return s
}
