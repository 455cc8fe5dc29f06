//go:build !linux

package numa

import (
	"errors"
	"testing"
)

func TestPinIsUnsupported(t *testing.T) {
	if _, err := Pin([]int{0}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want ErrUnsupported", err)
	}
}
