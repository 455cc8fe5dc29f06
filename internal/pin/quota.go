package pin

import (
	"runtime"
	"sync/atomic"
)

// threadsPerCPU caps the locked threads of the whole process. Workers beyond that are
// mostly asleep, and would use up the runtime's threads.
const threadsPerCPU = 4

var lockedThreads atomic.Int32

// takeQuota reports whether one more thread may be locked, and if so counts it.
func takeQuota() bool {
	for {
		n := lockedThreads.Load()
		if int(n) >= threadsPerCPU*runtime.NumCPU() {
			return false
		}
		if lockedThreads.CompareAndSwap(n, n+1) {
			return true
		}
	}
}

func returnQuota() { lockedThreads.Add(-1) }
