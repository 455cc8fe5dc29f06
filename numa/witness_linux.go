package numa

import (
	"os"
	"strconv"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// A pin overwrites a thread's mask, so that thread no longer shows what taskset,
// the cpuset or an unplugged CPU have done to the process. The witness is a
// thread that is not pinned, and so still does.
//
// It is the oldest thread after the main one. In a Go program that is the
// runtime's monitor, which never runs a goroutine and never exits, so no thread
// or goroutine has to be started. C code may have started an older thread, which
// can exit, or call into Go and pin. Then the next oldest takes over.

// witness is the thread's ID, or 0 if one has yet to be found.
var witness atomic.Int64

// taskDir lists the process's threads, oldest first. Tests replace it.
var taskDir = "/proc/self/task"

// witnessMask returns the witness's mask. There is none without /proc.
func witnessMask() (m mask, ok bool) {
	for range 3 { // enough to replace a witness, and no spinning if none answers
		tid := witness.Load()
		if tid == 0 {
			if tid = findWitness(); tid == 0 {
				break
			}
		}
		m, err := threadMask(int(tid))
		if err != nil {
			witness.CompareAndSwap(tid, 0)
		} else if witness.Load() == tid { // or it has pinned meanwhile
			return m, true
		}
	}
	return mask{}, false
}

// findWitness sets and returns the witness. It holds the lock on depths, so that
// the thread it chooses cannot pin without seeing the choice.
func findWitness() int64 {
	dir, err := os.Open(taskDir)
	if err != nil {
		return 0
	}
	defer dir.Close()                //nolint:errcheck // only read from
	names, _ := dir.Readdirnames(-1) // a part of the list will do

	depths.Lock()
	defer depths.Unlock()
	for _, name := range names {
		tid, err := strconv.Atoi(name)
		if err != nil || tid == mainThread() || depths.byThread[tid] > 0 {
			continue
		}
		// Signal 0 only checks that the thread is ours. The IDs mean nothing
		// here if /proc belongs to another PID namespace.
		if unix.Tgkill(mainThread(), tid, 0) == nil {
			witness.CompareAndSwap(0, int64(tid))
			break
		}
	}
	return witness.Load()
}
