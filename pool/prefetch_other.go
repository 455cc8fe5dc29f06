//go:build !amd64 || purego

package pool

func prefetchNextClosures(item) {}
