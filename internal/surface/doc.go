// Package surface has only a test: that the public packages expose nothing of the
// internal ones. Whatever they expose is released, and can never be changed.
package surface
