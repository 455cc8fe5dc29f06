//go:build purego && !leeway_explore

package atom

import "math/rand/v2"

// Stripe returns a number below n, a power of two, that goroutines on different
// processors seldom share at the same moment.
func Stripe(n int) int { return int(rand.Uint32()) & (n - 1) }

// Processor returns 0, since this build cannot tell processors apart.
func Processor() int { return 0 }
