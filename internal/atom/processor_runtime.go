//go:build !purego && !leeway_explore

package atom

import _ "unsafe" // for go:linkname

// The runtime keeps these two for packages outside it: go.dev/issue/67401.

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// Stripe returns a number below n, a power of two, that goroutines on different
// processors seldom share. It is only a hint: the caller may move at any time.
func Stripe(n int) int {
	id := procPin()
	procUnpin()
	return id & (n - 1)
}

// Processor returns the number of the caller's processor, which may change at any time.
func Processor() int {
	id := procPin()
	procUnpin()
	return id
}
