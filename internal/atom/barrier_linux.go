//go:build amd64 && !race && !purego && !leeway_explore

package atom

import (
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// The commands of membarrier(2).
const (
	privateExpedited         = 1 << 3
	registerPrivateExpedited = 1 << 4
)

var barrierAsked, barrierReady atomic.Bool

func membarrier(command uintptr) bool {
	_, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, 0, 0)
	return errno == 0
}

// BarrierReady reports whether [Barrier] may be relied on. Until it may, the common side of a
// handshake must use [StoreFenced].
func BarrierReady() bool { return barrierReady.Load() }

// BarrierUntried reports whether PrepareBarrier is worth calling.
func BarrierUntried() bool { return !barrierAsked.Load() }

// PrepareBarrier asks the kernel for barriers, once in the life of the process. That blocks for
// some milliseconds, and a sandbox may refuse it.
func PrepareBarrier() {
	if !barrierAsked.Swap(true) {
		barrierReady.Store(membarrier(registerPrivateExpedited) && membarrier(privateExpedited))
	}
}

// Barrier is the rare side of a handshake whose common side is a plain store to an Owned and
// then an atomic load. The caller makes an atomic store, calls Barrier, and loads the Owned.
// Then at least one side sees the other's store.
//
// The kernel has each processor that is running one of the process's threads finish its stores.
// That takes some microseconds, and no goroutine has to stop.
func Barrier() {
	if !membarrier(privateExpedited) {
		// The process has been put in a sandbox since. Later handshakes will be fenced. For this
		// one, wait thousands of times as long as a processor holds back a store.
		barrierReady.Store(false)
		time.Sleep(10 * time.Millisecond)
	}
}
