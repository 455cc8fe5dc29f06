//go:build !purego

package pool

// prefetchNextClosures asks for the memory some way past a closure, for writing.
//
// The runtime allocates closures in address order, in memory that a worker on
// another core has often read last. The put's CAS would otherwise wait for the
// stores to each new closure. To save calls, a closure near the start of each 256
// bytes asks for that many.
func prefetchNextClosures(closure item) {
	if uintptr(closure)%256 < 32 {
		prefetchAhead(closure)
	}
}

// prefetchAhead cannot fault, whatever the address.
//
//go:noescape
func prefetchAhead(closure item)
