//go:build leeway_explore

package atom

import "github.com/leeway/leeway/internal/explore"

// Stripe returns a number below n. An exploration tries each.
func Stripe(n int) int {
	if n == 1 || !explore.Active() {
		return 0
	}
	return explore.Choose(n)
}

// Processor returns 0, since this build cannot tell processors apart.
func Processor() int { return 0 }
