//go:build race

package load

import "sync/atomic"

// A tally is one shared count under the race detector, which cannot see that
// goroutines take turns on a processor.
type tally struct{ n *atomic.Int64 }

func newTally() tally         { return tally{new(atomic.Int64)} }
func (t tally) adder() func() { return func() { t.n.Add(1) } }
func (t tally) sum() int      { return int(t.n.Load()) }
