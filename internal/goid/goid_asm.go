//go:build (amd64 || arm64) && !purego

package goid

// Current returns the calling goroutine's ID: here, the address of the
// runtime's record of it, which is never read.
func Current() ID
