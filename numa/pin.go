package numa

// Pinned is a goroutine's hold on a thread that [Pin] has narrowed.
type Pinned struct {
	hold hold
}

// Allowed returns the CPUs that this process may run on, in ascending order.
// Pins do not affect it, whichever thread holds them.
//
// On Linux it is the main thread's affinity mask, which taskset and cpusets
// set, less the CPUs that are offline. While the main thread is pinned, changes
// are seen through another thread, which misses only taskset without -a. That
// needs /proc. On other systems it is the first [runtime.NumCPU] numbers.
func Allowed() ([]int, error) { return allowed() }

// Pin locks the calling goroutine to its thread, and confines the thread to
// those of cpus that are in [Allowed]. It fails if there are none or the kernel
// refuses, and then leaves the goroutine and its thread as they were. On systems
// other than Linux the error wraps [errors.ErrUnsupported].
//
// Other goroutines, even those that the caller starts, are not confined, nor
// are threads that the Go runtime starts. A child process or a C thread that the
// caller starts does inherit the mask. If the goroutine exits while pinned, the
// runtime retires its thread.
//
// Pins nest, and an inner pin may name CPUs outside the outer one.
func Pin(cpus []int) (*Pinned, error) {
	h, err := pin(cpus)
	if err != nil {
		return nil, err
	}
	return &Pinned{h}, nil
}

// Unpin gives the thread the mask it had before [Pin], and then unlocks it. It
// must be called by the goroutine that pinned, innermost pin first; otherwise it
// fails and changes nothing. It does nothing if p is nil or already unpinned.
//
// If the process's CPUs have changed since Pin, through taskset -a, its cpuset or
// a CPU going on or off line, the thread gets the new ones. It follows later
// changes too, as if it had never been pinned. Linux allows no more than a
// close guess in two cases. It does not tell what taskset asked for among CPUs
// that are offline or outside the cpuset, so the thread may differ from the
// others once those appear. And it changes one thread at a time, so an Unpin at
// that very moment can miss the change until the thread next pins and unpins.
//
// If the kernel refuses the mask, the thread stays locked, so that no other
// goroutine ever runs on it. The caller may try again, or exit to retire it.
func (p *Pinned) Unpin() error {
	if p == nil {
		return nil
	}
	return p.hold.release()
}
