//go:build (!amd64 && !arm64) || purego

package goid

import (
	"bytes"
	"runtime"
	"strconv"
	"sync"
)

// buffers saves an allocation, since the argument of runtime.Stack escapes.
var buffers = sync.Pool{New: func() any { return new([40]byte) }}

// Current returns the calling goroutine's ID: here, the number at the head of
// its stack trace. It takes microseconds.
func Current() ID {
	buf := buffers.Get().(*[40]byte)
	defer buffers.Put(buf)
	head := bytes.TrimPrefix(buf[:runtime.Stack(buf[:], false)], []byte("goroutine "))
	number, _, _ := bytes.Cut(head, []byte(" "))
	id, err := strconv.ParseUint(string(number), 10, 64)
	if err != nil {
		panic("leeway: a stack trace does not start with a goroutine number: " + err.Error())
	}
	return ID(id)
}
