package numa

import (
	"errors"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// Writing back the mask from before a pin would be wrong in two ways.
//
// The process's CPUs may have changed during the pin. So a thread that had the
// same mask as the others gets the one that they have now.
//
// And a mask that is read is not the mask that was written. The kernel reports
// the thread's request, less the CPUs that are offline or outside its cpuset.
// Written back, that becomes the request, which since Linux 6.2 keeps the thread
// off CPUs that the process gains later. A request for every CPU follows the
// cpuset, but undoes taskset. No call reads a request, so follow tries the
// likely ones until one gives the right mask.

// sharedMask returns the mask of threads that have not been given their own.
func sharedMask() (mask, error) {
	m, ok := witnessMask()
	if !ok {
		return processMask()
	}
	if old := sharedMasks.Load(); old == nil {
		sharedMasks.CompareAndSwap(nil, &maskChange{to: m})
	} else if !old.to.equal(m) {
		sharedMasks.CompareAndSwap(old, &maskChange{from: old.to, to: m})
	}
	return m, nil
}

// sharedMasks is the latest change that sharedMask has seen.
var sharedMasks atomic.Pointer[maskChange]

type maskChange struct{ from, to mask }

// wasShared reports whether m is the shared mask from before its latest change.
// taskset changes one thread at a time, so a thread that still has that mask is
// late, or lost the change to an Unpin at the same moment. It has to catch up.
func wasShared(m mask) bool {
	change := sharedMasks.Load()
	return change != nil && change.from.equal(m)
}

// unpinnedMask returns the mask that the thread would have without this pin, if
// the other threads have shared.
func (h *hold) unpinnedMask(shared mask) mask {
	if h.follows {
		return shared
	}
	if shared.equal(h.shared) {
		return h.before
	}
	// taskset -a replaces a thread's own mask, and a cpuset only narrows it.
	if now, err := threadMask(h.tid); h.depth == 1 && err == nil && now.equal(shared) {
		return shared
	}
	if left := shared.only(h.before.cpus()); left.bits.Count() > 0 {
		return left
	}
	return shared
}

// restore gives the calling thread its unpinned mask. It starts again if the
// shared mask changes meanwhile, since it may have overwritten that change, and
// after EINVAL, which is how the kernel refuses a write that races the cpuset.
func (h *hold) restore() error {
	shared, err := sharedMask()
	if err != nil {
		return err
	}
	for retries := 3; ; {
		switch want := h.unpinnedMask(shared); {
		case want.equal(shared):
			err = follow(shared)
		case h.depth == 1:
			err = restoreOwn(want)
		default:
			err = want.apply()
		}
		after, readErr := sharedMask()
		switch {
		case readErr == nil && !after.equal(shared):
			shared = after
		case errors.Is(err, unix.EINVAL) && retries > 0:
			retries--
		default:
			return err
		}
	}
}

// restoreOwn gives the calling thread a mask that the others do not have. If
// that is the whole cpuset, the thread goes on following the cpuset.
func restoreOwn(own mask) error {
	if cpuset, err := fullMask(own.size).try(); err != nil || cpuset.equal(own) {
		return err
	}
	return own.apply()
}

// tasksetRequest is the request that the process is believed to have. It is nil
// for every CPU. Remembering it keeps taskset in force while a cpuset hides it.
var tasksetRequest atomic.Pointer[mask]

// follow gives the calling thread the shared mask, by a request that is likely
// to keep it equal to the other threads' through later changes.
func follow(shared mask) error {
	known := tasksetRequest.Load()
	if known != nil {
		got, err := known.try()
		if err == nil && got.equal(shared) {
			return nil
		}
		if err != nil && !errors.Is(err, unix.EINVAL) { // EINVAL: none of its CPUs is left
			return err
		}
	}
	cpuset, err := fullMask(shared.size).try()
	switch {
	case err != nil:
		return err
	case cpuset.equal(shared):
		tasksetRequest.CompareAndSwap(known, nil)
		return nil
	case shared.within(cpuset):
		request := shared // a copy, so that the other paths do not allocate it
		tasksetRequest.Store(&request)
		return request.apply()
	}
	// The cpuset has lost CPUs, and the kernel has yet to update the witness.
	// That says nothing new about the request.
	if known == nil || cpuset.only(known.cpus()).bits.Count() == 0 {
		return nil
	}
	return known.apply()
}
