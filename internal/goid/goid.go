// Package goid tells goroutines apart, so that a call that is about to block can
// find out whether it comes from a worker.
package goid

// An ID differs among live goroutines. One that has exited may pass its ID on.
type ID uint64
