// Package virtual is a simulated machine: cores, their caches, and the Go runtime's scheduler,
// locks and channels. The library runs on it once package rewrite has sent its shared accesses
// here, which is why this package is not internal.
//
// Each core has a clock. Goroutines are coroutines, of which one runs at a time: that of the
// core whose clock is furthest behind. An access adds its cost to the clock, and may let another
// core go first. So nothing here needs a real lock, and a process has one machine.
//
// There is no collector, prefetching, SMT or limit on a cache's size, and timers never fire.
package virtual
