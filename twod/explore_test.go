//go:build !leeway_explore

package twod

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

// The explored tests are in the other explore files, behind a build tag.
func TestInterleavings(t *testing.T) {
	t.Run("native", func(t *testing.T) {
		t.Parallel()
		explore.RunTagged(t, "leeway_explore", "^TestExplore")
	})
	t.Run("portable", func(t *testing.T) { // only the stacks differ
		t.Parallel()
		explore.RunTagged(t, "leeway_explore,purego", "^TestExplore/stack")
	})
}
