//go:build amd64 && !race && !purego && !leeway_explore

package pool_test

import (
	"runtime"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/leeway/leeway/internal/atom"
)

// refuseBarriers has the kernel refuse membarrier(2) to this process from now on, as a sandbox may.
func refuseBarriers(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_MEMBARRIER, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		t.Skip("this process cannot filter its own system calls:", err)
	}
	_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		t.Skip("this process cannot filter its own system calls:", errno)
	}
}

// stealsEveryHalf runs a recursion whose owner, once its forks go without the lock, blocks in the
// deepest call until one thief has called every other half. It returns the time taken.
func (r testRun) stealsEveryHalf() time.Duration {
	const depth = 100
	p, began, halves := r.pool(2), time.Now(), make(chan struct{}, depth)
	release := r.occupy(p, 1)
	r.recurse(p, depth, func(f *intFork, n int) int {
		switch {
		case n < 0:
			halves <- struct{}{}
			return 1
		case n == 0:
			release()
			for range depth {
				<-halves
			}
			return 0
		}
		a, b := f.Both(n-1, -1)
		return a + b
	}, depth)
	return time.Since(began)
}

// racesThieves has thieves contend with owners for their newest halves.
func racesThieves(r testRun) {
	p := r.pool(6)
	for range 5 {
		var leaves counter
		slow := nowAndThenSlow(&leaves)
		r.recurse(p, 50_000, countLeaves(func(*intFork) { slow() }), 50_000)
		equal(r, "leaves", leaves.Load(), 50_000)
	}
}

// In a bubble, time passes only if a thief asks for a barrier and has to wait in its place.

func TestForksAreFencedWhereBarriersAreRefused(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	refuseBarriers(t)
	inBubble(t, func(r testRun) { equal(r, "the time taken", r.stealsEveryHalf(), 0) })
	equal(t, "barriers are untried or ready", atom.BarrierUntried() || atom.BarrierReady(), false)
	inRealTime(t, racesThieves)
}

func TestForksBecomeFencedWhenBarriersAreRefusedLater(t *testing.T) {
	if !ownProcess(t) {
		return
	}
	if atom.PrepareBarrier(); !atom.BarrierReady() {
		t.Skip("barriers are refused already")
	}
	inBubble(t, func(r testRun) { equal(r, "the time taken with barriers", r.stealsEveryHalf(), 0) })
	refuseBarriers(t)
	var waits int
	inBubble(t, func(r testRun) {
		for range 2 {
			if r.stealsEveryHalf() > 0 {
				waits++
			}
		}
	})
	equal(t, "recursions that waited in place of a barrier", waits, 1)
	inRealTime(t, racesThieves)
}
