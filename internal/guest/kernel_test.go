//go:build linux && leeway_guest

package guest

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const machineCPUs = 4

// cgroup is the directory of the running test's cgroup.
var cgroup = os.Getenv(cgroupVariable)

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func read(path string) string {
	data, err := os.ReadFile(path)
	must(err)
	return strings.TrimSpace(string(data))
}

func write(path, text string) { must(os.WriteFile(path, []byte(text), 0)) }

func setCpuset(list string) { write(cgroup+"/cpuset.cpus", list) }

func setQuota(cpus float64) { write(cgroup+"/cpu.max", fmt.Sprintf("%.0f 100000", cpus*100000)) }

func setOnline(online bool, cpus ...int) {
	state := map[bool]string{false: "0", true: "1"}[online]
	for _, cpu := range cpus {
		write(fmt.Sprintf("/sys/devices/system/cpu/cpu%d/online", cpu), state)
	}
	// Older kernels update cpusets in the background. A write waits for that.
	setCpuset(read(cgroup+"/cpuset.cpus") + "\n")
}

// threads returns the IDs of the process's threads.
func threads() (ids []int) {
	entries, err := os.ReadDir("/proc/self/task")
	must(err)
	for _, entry := range entries {
		id, err := strconv.Atoi(entry.Name())
		must(err)
		ids = append(ids, id)
	}
	return ids
}

// taskset does what taskset -a -p does. It goes round again for threads that
// started meanwhile, which the real one would miss.
func taskset(cpus ...int) {
	var set unix.CPUSet
	for _, cpu := range cpus {
		set.Set(cpu)
	}
	for done, ids := []int(nil), threads(); !slices.Equal(done, ids); done, ids = ids, threads() {
		for _, id := range ids {
			if err := unix.SchedSetaffinity(id, &set); !errors.Is(err, unix.ESRCH) {
				must(err)
			}
		}
	}
}

// cpusOf asks the kernel where a thread may run, and gives a list such as
// "[0 1]". Thread 0 is the caller's. One that has exited gives "".
func cpusOf(id int) string {
	var set unix.CPUSet
	err := unix.SchedGetaffinity(id, &set)
	if errors.Is(err, unix.ESRCH) {
		return ""
	}
	must(err)
	var cpus []int
	for cpu := range machineCPUs {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return fmt.Sprint(cpus)
}

// threadCPUs lists the distinct masks of the process's threads.
func threadCPUs() string {
	var masks []string
	for _, id := range threads() {
		if cpus := cpusOf(id); cpus != "" {
			masks = append(masks, cpus)
		}
	}
	slices.Sort(masks)
	return strings.Join(slices.Compact(masks), " ")
}

// locked reports whether the caller is locked to its thread, which the header
// of its stack trace says.
func locked() bool {
	buf := make([]byte, 128)
	header, _, _ := strings.Cut(string(buf[:runtime.Stack(buf, false)]), "\n")
	return strings.Contains(header, "locked to thread")
}

// equal compares values as fmt prints them.
func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// eventually is equal for a value that changes in the background.
func eventually[T any](t *testing.T, what string, get func() T, want any) {
	t.Helper()
	got := get()
	for end := time.Now().Add(hangGuard); fmt.Sprint(got) != fmt.Sprint(want) && time.Now().Before(end); got = get() {
		time.Sleep(10 * time.Millisecond)
	}
	equal(t, what, got, want)
}
