package numa

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// Linux has a mask per thread and none for the process, so the main thread's
// serves. Two things keep a pin from being taken for it, or from spreading:
//
//   - Any goroutine may run on the main thread, and pin it. For as long as one
//     does, mainState holds that pin, and the witness shows what has changed.
//   - A new thread inherits its creator's mask. But the runtime never clones a
//     locked thread: it asks a template thread, which the first LockOSThread
//     starts. So it is enough that a thread is narrow only while it is locked.

var mainThread = sync.OnceValue(unix.Getpid)

// mainState is written by the main thread alone, before it narrows and after it
// widens. Each write is a new pointer, so a reader that sees the same one twice
// knows that nothing happened in between.
var mainState atomic.Pointer[mainMask]

type mainMask struct {
	pinned bool
	hold   hold // a copy of the outermost pin
}

func processMask() (mask, error) {
	for {
		state := mainState.Load()
		if state != nil && state.pinned {
			if shared, ok := witnessMask(); ok {
				return state.hold.unpinnedMask(shared), nil
			}
			return state.hold.before, nil
		}
		m, err := threadMask(mainThread())
		if mainState.Load() == state {
			return m, err
		}
	}
}

func allowed() ([]int, error) {
	m, err := processMask()
	if err != nil {
		return nil, fmt.Errorf("numa: read the process's CPUs: %w", err)
	}
	return m.cpus(), nil
}

// depths counts the pins on each thread. Undone out of order, they would end by
// restoring a narrow mask and handing that thread to other goroutines.
var depths struct {
	sync.Mutex
	byThread map[int]int
}

// addDepth returns a thread's count of pins after adding delta to it.
func addDepth(tid, delta int) int {
	depths.Lock()
	defer depths.Unlock()
	if depths.byThread == nil {
		depths.byThread = map[int]int{}
	}
	depth := depths.byThread[tid] + delta
	if depth == 0 {
		delete(depths.byThread, tid)
	} else {
		depths.byThread[tid] = depth
		witness.CompareAndSwap(int64(tid), 0)
	}
	return depth
}

// hold is one pin on one thread.
type hold struct {
	tid    int
	depth  int  // from 1 for the outermost pin; 0 once released
	before mask // the thread's, when the pin began
	shared mask // the other threads', when the pin began
	// follows means that the thread had no mask of its own, such as an outer pin's.
	follows bool
}

func pin(cpus []int) (hold, error) {
	// This is read first, so that Unpin sees any change that the later reads miss.
	shared, err := sharedMask()
	if err != nil {
		return hold{}, fmt.Errorf("numa: pin: %w", err)
	}
	process, err := processMask()
	if err != nil {
		return hold{}, fmt.Errorf("numa: pin: %w", err)
	}
	want := process.only(cpus)
	if want.bits.Count() == 0 {
		return hold{}, fmt.Errorf("numa: pin: none of CPUs %v is among the process's CPUs %v", cpus, process.cpus())
	}

	runtime.LockOSThread()
	before, err := threadMask(thisThread)
	if err != nil {
		runtime.UnlockOSThread()
		return hold{}, fmt.Errorf("numa: pin: %w", err)
	}
	tid := unix.Gettid()
	h := hold{tid: tid, depth: addDepth(tid, 1), before: before, shared: shared}
	h.follows = before.equal(shared) || h.depth == 1 && wasShared(before)
	if h.hidesProcessMask() {
		mainState.Store(&mainMask{pinned: true, hold: h})
	}
	if err := want.apply(); err != nil {
		h.unlock()
		return hold{}, fmt.Errorf("numa: pin to CPUs %v: %w", want.cpus(), err)
	}
	return h, nil
}

func (h *hold) release() error {
	switch {
	case h.depth == 0:
		return nil
	case unix.Gettid() != h.tid:
		return errors.New("numa: unpin: called by another goroutine than the one that pinned")
	case addDepth(h.tid, 0) != h.depth:
		return errors.New("numa: unpin: a later pin on this goroutine must be undone first")
	}
	if err := h.restore(); err != nil {
		return fmt.Errorf("numa: unpin: the thread stays locked: restore its CPUs: %w", err)
	}
	h.unlock()
	return nil
}

func (h *hold) hidesProcessMask() bool { return h.depth == 1 && h.tid == mainThread() }

// unlock ends the hold. The thread must have its unpinned mask.
func (h *hold) unlock() {
	if h.hidesProcessMask() {
		mainState.Store(&mainMask{})
	}
	addDepth(h.tid, -1)
	h.depth = 0
	runtime.UnlockOSThread()
}
