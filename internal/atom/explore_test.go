//go:build !leeway_explore

package atom

import (
	"testing"

	"github.com/leeway/leeway/internal/explore"
)

func TestInterleavings(t *testing.T) { explore.RunTagged(t, "leeway_explore", "^TestExplore") }
