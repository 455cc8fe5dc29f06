//go:build !leeway_explore

package pool_test

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// The explored tests are in the other explore files, behind a build tag.
func TestInterleavings(t *testing.T) {
	explore.RunTagged(t, "leeway_explore", "^TestExplore")
}
