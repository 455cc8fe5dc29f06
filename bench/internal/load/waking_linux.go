package load

import (
	"syscall"
	"time"
	"unsafe"
)

const canHoldProcessor = true

// holdProcessor sleeps without telling the runtime, which takes the goroutine to be running.
func holdProcessor(d time.Duration) {
	for end := time.Now().Add(d); d > 0; d = time.Until(end) { // a signal ends the sleep early
		t := syscall.NsecToTimespec(int64(d))
		_, _, _ = syscall.RawSyscall(syscall.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&t)), 0, 0)
	}
}
