package numa

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"
)

// taskset does to this process what taskset -a -p does.
func taskset(t *testing.T, cpus []int) {
	t.Helper()
	set := fullMask(8192).only(cpus)
	threads, err := os.ReadDir("/proc/self/task")
	if err != nil {
		t.Fatal(err)
	}
	for _, thread := range threads {
		tid, _ := strconv.Atoi(thread.Name())
		if err := unix.SchedSetaffinityDynamic(tid, set.bits); err != nil && kernelCPUs(tid) != nil {
			t.Fatal(err)
		}
	}
}

func TestTasksetIsSeenThroughPinsAndOutlivesThem(t *testing.T) {
	all := severalCPUs(t)
	forgetMasks(t)
	t.Cleanup(func() {
		taskset(t, all)
		taskset(t, all) // for a thread that started during the first pass
	})
	p, unpinMain := mustPin(t, all[0]), pinMain(t, all[0])
	taskset(t, all[1:])
	equal(t, "Allowed", mustAllowed(t), all[1:])
	onMainThread(func() {
		cpus, _ := Allowed()
		equal(t, "Allowed on the main thread", cpus, all[1:])
	})
	tid := unix.Gettid()
	mustUnpin(t, p)
	unpinMain()
	equal(t, "the thread's CPUs", kernelCPUs(tid), all[1:])
	equal(t, "the main thread's CPUs", kernelCPUs(unix.Getpid()), all[1:])
}

func TestAWitnessThatPinsIsReplaced(t *testing.T) {
	all := severalCPUs(t)
	forgetMasks(t)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	witness.Store(int64(unix.Gettid()))
	p := mustPin(t, all[0])
	m, ok := witnessMask()
	equal(t, "there is a witness", ok, true)
	equal(t, "its CPUs", m.cpus(), all)
	mustUnpin(t, p)
	equal(t, "the thread's CPUs", kernelCPUs(thisThread), all)
}

func TestAWitnessThatHasExitedIsReplaced(t *testing.T) {
	forgetMasks(t)
	witness.Store(1 << 30) // above the kernel's limit on IDs
	m, ok := witnessMask()
	equal(t, "there is a witness", ok, true)
	equal(t, "its CPUs", m.cpus(), mustAllowed(t))
}

func TestPinsWorkWithoutAUsableProc(t *testing.T) {
	all := severalCPUs(t)
	foreign := t.TempDir()
	if err := os.Mkdir(filepath.Join(foreign, strconv.Itoa(os.Getppid())), 0o700); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{filepath.Join(foreign, "missing"), foreign} {
		forgetMasks(t)
		replace(t, &taskDir, dir)
		unpinMain := pinMain(t, all[0])
		p := mustPin(t, all[1])
		equal(t, "the witness", witness.Load(), 0)
		equal(t, "Allowed", mustAllowed(t), all)
		mustUnpin(t, p)
		checkThread(t, all, false)
		unpinMain()
		equal(t, "the main thread's CPUs", kernelCPUs(unix.Getpid()), all)
	}
}
