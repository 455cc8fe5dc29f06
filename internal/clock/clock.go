// Package clock reads the monotonic clock alone, which is half the cost of [time.Now].
// All its readings have one origin, so those of different packages can be compared.
package clock

import (
	"math"
	"time"
)

var origin = time.Now()

// Now returns a reading. Only differences mean anything, since a synctest bubble has a
// clock of its own.
func Now() time.Duration { return time.Since(origin) }

// Until returns how long it is until t, or the longest duration if that is too short.
func Until(t time.Duration) time.Duration {
	now := Now()
	if t > now && t-now < 0 {
		return math.MaxInt64
	}
	return t - now
}

// Add returns t + d for a d that is not negative, or the last reading if there is none so late.
func Add(t, d time.Duration) time.Duration {
	if t+d < t {
		return math.MaxInt64
	}
	return t + d
}
