//go:build !linux

package load

import "time"

const canHoldProcessor = false

func holdProcessor(time.Duration) {}
