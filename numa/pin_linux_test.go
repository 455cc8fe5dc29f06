package numa

import (
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// kernelCPUs asks the kernel for a thread's mask. It is nil if the thread is gone.
func kernelCPUs(tid int) []int {
	m := mask{unix.NewCPUSet(8192), 8192}
	if unix.SchedGetaffinityDynamic(tid, m.bits) != nil {
		return nil
	}
	return m.cpus()
}

// locked reports whether the caller is locked to its thread, which the header
// of its stack trace says.
func locked() bool {
	buf := make([]byte, 256)
	header, _, _ := strings.Cut(string(buf[:runtime.Stack(buf, false)]), "\n")
	return strings.Contains(header, "locked to thread")
}

func severalCPUs(t *testing.T) []int {
	t.Helper()
	cpus := mustAllowed(t)
	if len(cpus) < 2 {
		t.Skip("with one CPU a pinned thread looks like any other")
	}
	return cpus
}

func mustPin(t testing.TB, cpus ...int) *Pinned {
	t.Helper()
	p, err := Pin(cpus)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func mustUnpin(t testing.TB, p *Pinned) {
	t.Helper()
	if err := p.Unpin(); err != nil {
		t.Fatal(err)
	}
}

func checkThread(t *testing.T, cpus []int, isLocked bool) {
	t.Helper()
	equal(t, "the thread's CPUs", kernelCPUs(thisThread), cpus)
	equal(t, "locked", locked(), isLocked)
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func replace[T any](t *testing.T, variable *T, with T) (undo func()) {
	old := *variable
	*variable = with
	undo = func() { *variable = old }
	t.Cleanup(undo)
	return undo
}

// forgetMasks clears what the package has learned, before the test and after it.
func forgetMasks(t *testing.T) {
	forget := func() {
		maskSize.Store(0)
		witness.Store(0)
		sharedMasks.Store(nil)
		tasksetRequest.Store(nil)
	}
	forget()
	t.Cleanup(forget)
}

func refuse(int, unix.CPUSetDynamic) error { return unix.EPERM }

func TestPinNarrowsAndUnpinRestores(t *testing.T) {
	all := mustAllowed(t)
	for _, cpu := range all {
		p := mustPin(t, -1, cpu, math.MaxInt, cpu)
		checkThread(t, []int{cpu}, true)
		equal(t, "Allowed", mustAllowed(t), all)
		mustUnpin(t, p)
		checkThread(t, all, false)
	}
}

func TestPinNeedsAnAllowedCPU(t *testing.T) {
	all := mustAllowed(t)
	for _, cpus := range [][]int{nil, {-1}, {math.MinInt, math.MaxInt}, {all[len(all)-1] + 1}} {
		_, err := Pin(cpus)
		checkError(t, err, "among the process's CPUs")
		checkThread(t, all, false)
	}
}

func TestRefusedPinLeavesTheGoroutineUnlocked(t *testing.T) {
	all := mustAllowed(t)
	replace(t, &setAffinity, refuse)
	if _, err := Pin(all[:1]); !errors.Is(err, unix.EPERM) {
		t.Errorf("got %v, want EPERM", err)
	}
	checkThread(t, all, false)
}

func TestRefusedUnpinKeepsTheThreadLocked(t *testing.T) {
	all := mustAllowed(t)
	p := mustPin(t, all[0])
	relent := replace(t, &setAffinity, refuse)
	if err := p.Unpin(); !errors.Is(err, unix.EPERM) {
		t.Errorf("got %v, want EPERM", err)
	}
	checkThread(t, all[:1], true)
	relent()
	mustUnpin(t, p)
	checkThread(t, all, false)
}

func TestPinsNestAndUnwindInOrder(t *testing.T) {
	all := severalCPUs(t)
	outer := mustPin(t, all[0])
	inner := mustPin(t, all[1])
	checkError(t, outer.Unpin(), "later pin")
	checkThread(t, all[1:2], true)
	mustUnpin(t, inner)
	mustUnpin(t, inner) // must not take the outer pin's lock
	checkThread(t, all[:1], true)
	mustUnpin(t, outer)
	checkThread(t, all, false)
}

func TestOnlyThePinningGoroutineMayUnpin(t *testing.T) {
	all := mustAllowed(t)
	p := mustPin(t, all[0])
	result := make(chan error)
	go func() { result <- p.Unpin() }()
	checkError(t, <-result, "another goroutine")
	checkThread(t, all[:1], true)
	mustUnpin(t, p)
}

func TestPinReachesPastCPU1023OnASimulatedKernel(t *testing.T) {
	const possible = 4096
	process := []int{5, 63, 1023, 1024, 4095}
	current := process
	forgetMasks(t)
	replace(t, &getAffinity, func(tid int, set unix.CPUSetDynamic) error {
		if len(set) < len(unix.NewCPUSet(possible)) {
			return unix.EINVAL
		}
		cpus := process
		if tid == thisThread {
			cpus = current
		}
		for _, cpu := range cpus {
			set.Set(cpu)
		}
		return nil
	})
	replace(t, &setAffinity, func(_ int, set unix.CPUSetDynamic) error {
		current = mask{set, possible}.cpus()
		return nil
	})
	equal(t, "Allowed", mustAllowed(t), process)
	p := mustPin(t, -1, 1024, 2000, 4095)
	equal(t, "pinned mask", current, []int{1024, 4095})
	mustUnpin(t, p)
	equal(t, "restored mask", current, process)
}

func TestAKernelThatRejectsEverySizeGivesAnError(t *testing.T) {
	forgetMasks(t)
	replace(t, &getAffinity, func(int, unix.CPUSetDynamic) error { return unix.EINVAL })
	_, err := Detect()
	checkError(t, err, "sched_getaffinity")
	_, err = Pin([]int{0})
	checkError(t, err, "sched_getaffinity")
	equal(t, "locked", locked(), false)
}

func BenchmarkPinUnpin(b *testing.B) {
	cpus := mustAllowed(b)[:1]
	b.ReportAllocs()
	for b.Loop() {
		p, err := Pin(cpus)
		if err := errors.Join(err, p.Unpin()); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkAllowed(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Allowed(); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkDetect(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Detect(); err != nil {
			b.Fatal(err)
		}
	}
}
