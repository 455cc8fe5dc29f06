//go:build !linux

package numa

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
)

var hostSysfs fs.FS

type hold struct{}

func allowed() ([]int, error) {
	return slices.Collect(idSet{{0, runtime.NumCPU() - 1}}.all()), nil
}

func pin([]int) (hold, error) {
	return hold{}, fmt.Errorf("numa: pin a thread on %s: %w", runtime.GOOS, errors.ErrUnsupported)
}

func (*hold) release() error { return nil }
