//go:build !race

package load

import (
	"runtime"
	_ "unsafe" // for go:linkname
)

// The runtime keeps these two for packages outside it: go.dev/issue/67401.

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// A tally counts without sharing: each processor has a count, two cache lines
// from any other.
type tally []struct {
	_ [120]byte
	n int
}

// newTally leaves room for the runtime to raise GOMAXPROCS.
func newTally() tally { return make(tally, max(runtime.GOMAXPROCS(0), runtime.NumCPU())+1) }

// adder returns the empty task.
func (t tally) adder() func() {
	return func() {
		t[procPin()].n++
		procUnpin()
	}
}

func (t tally) sum() (n int) {
	for i := range t {
		n += t[i].n
	}
	return n
}
