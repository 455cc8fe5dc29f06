package numa

import (
	"errors"
	"os"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

var hostSysfs = os.DirFS("/sys")

// Variables, so that tests can stand in for a larger or a stricter kernel.
var (
	getAffinity = unix.SchedGetaffinityDynamic
	setAffinity = unix.SchedSetaffinityDynamic
)

// thisThread stands for the caller in the affinity calls.
const thisThread = 0

// mask is an affinity mask with room for CPUs 0 to size-1.
type mask struct {
	bits unix.CPUSetDynamic
	size int
}

// maskSize is the largest size that the kernel has asked for so far.
var maskSize atomic.Int32

// threadMask returns the mask of a thread. The kernel rejects a buffer too small
// for all its possible CPUs without saying how many those are, so the size
// doubles until it fits.
func threadMask(tid int) (mask, error) {
	for size := max(int(maskSize.Load()), 64); ; size *= 2 {
		m := mask{unix.NewCPUSet(size), size}
		err := getAffinity(tid, m.bits)
		if err == nil {
			return m, nil
		}
		if !errors.Is(err, unix.EINVAL) || size > maxNumber {
			return mask{}, os.NewSyscallError("sched_getaffinity", err)
		}
		maskSize.Store(int32(2 * size))
	}
}

// apply makes m the calling thread's mask.
func (m mask) apply() error {
	return os.NewSyscallError("sched_setaffinity", setAffinity(thisThread, m.bits))
}

// try applies m, and returns the mask that the kernel made of it.
func (m mask) try() (mask, error) {
	if err := m.apply(); err != nil {
		return mask{}, err
	}
	return threadMask(thisThread)
}

func fullMask(size int) mask {
	m := mask{unix.NewCPUSet(size), size}
	m.bits.Fill()
	return m
}

// equal and within take masks of one size, as all from one kernel are.
func (m mask) equal(other mask) bool { return slices.Equal(m.bits, other.bits) }

func (m mask) within(other mask) bool {
	for i, word := range m.bits {
		if word&^other.bits[i] != 0 {
			return false
		}
	}
	return true
}

// only returns the part of m that is in cpus.
func (m mask) only(cpus []int) mask {
	out := mask{unix.NewCPUSet(m.size), m.size}
	for _, cpu := range cpus {
		if cpu >= 0 && m.bits.IsSet(cpu) { // IsSet checks only the upper bound
			out.bits.Set(cpu)
		}
	}
	return out
}

func (m mask) cpus() []int {
	cpus := make([]int, 0, m.bits.Count())
	for cpu := range m.size {
		if m.bits.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}
