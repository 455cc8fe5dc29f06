package twod

import "fmt"

// An Option sets one of the knobs that a constructor otherwise derives from k.
type Option func(*settings) error

// settings holds the knobs that were set. Zero means "derive it".
type settings struct {
	width, depth, shift int
	hops                int
	layout
}

// layout holds sizes that no user needs to change. Tests shrink them, so that
// a few operations reach the rare paths.
type layout struct {
	initialCount uint32 // what put counts and versions start at
	partialLists int    // the most stripes of an arena's list of chunks
	segmentSlots int    // the least slots in a queue's segment
	firstSlots   int    // if fewer and not zero, the slots in the first segment of a queue with one lane
	chunkNodes   int    // nodes in a stack's chunk, at most 64
	idleChunks   int32  // unused chunks that a stack keeps
}

func defaults() settings {
	return settings{hops: 2, layout: layout{segmentSlots: 1024, firstSlots: 64, chunkNodes: 64, idleChunks: 32, partialLists: 32}}
}

// WithWidth allows at most n lanes. The structure takes as many of them as k
// permits, up to 4096. The default follows GOMAXPROCS, and gives up lanes where
// k would leave them shallow.
func WithWidth(n int) Option {
	return func(s *settings) error {
		if n < 1 {
			return fmt.Errorf("width is %d; it must be at least 1", n)
		}
		s.width = n
		return nil
	}
}

// WithDepth sets how many operations a window admits on each lane, from 1 to
// 65,536. The default is the most that k permits, up to 1024, or less on more
// than 256 lanes.
//
// The constructor fails if the bound at this depth would exceed k: on the width
// given by [WithWidth], or else on two lanes.
func WithDepth(n int) Option {
	return func(s *settings) error {
		if n < 1 || n > maxDepth {
			return fmt.Errorf("depth is %d; it must be from 1 to %d", n, maxDepth)
		}
		s.depth = n
		return nil
	}
}

// WithShift sets how far the window of a [Stack] or [Counter] moves, up and
// down alike. It must be less than the depth, and defaults to half of it. The
// other structures always shift by their depth, and refuse this option.
func WithShift(n int) Option {
	return func(s *settings) error {
		if n < 1 || n >= maxDepth {
			return fmt.Errorf("shift is %d; it must be from 1 to %d", n, maxDepth-1)
		}
		s.shift = n
		return nil
	}
}

// WithHops sets the most random lanes that an operation tries before it scans
// them all in turn. The default is 2. It has no effect on the bound.
func WithHops(n int) Option {
	return func(s *settings) error {
		if n < 0 {
			return fmt.Errorf("hops is %d; it must not be negative", n)
		}
		s.hops = n
		return nil
	}
}
