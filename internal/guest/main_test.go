//go:build linux && leeway_guest

package guest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// bootFlag is on the emulated kernel's command line, and on no other.
	bootFlag = "LEEWAY_GUEST=1"
	// cgroupVariable gives a test's own process its cgroup.
	cgroupVariable = "LEEWAY_GUEST_CGROUP"
	cgroupRoot     = "/sys/fs/cgroup"
	// hangGuard only ends a test that would never finish.
	hangGuard = 20 * time.Second
)

// Locking during init keeps TestMain on the main thread, to serve mainThread.
func init() { runtime.LockOSThread() }

// A thread runs the calls that it is sent.
type thread chan func()

var mainThread = make(thread)

func (th thread) serve() {
	for call := range th {
		call()
	}
}

func (th thread) do(call func()) {
	done := make(chan struct{})
	th <- func() { defer close(done); call() }
	<-done
}

func TestMain(m *testing.M) {
	isInit := os.Getpid() == 1 && slices.Contains(os.Environ(), bootFlag)
	if isInit {
		mount("proc", "/proc")
	}
	if cmdline, _ := os.ReadFile("/proc/cmdline"); !slices.Contains(strings.Fields(string(cmdline)), bootFlag) {
		fmt.Fprintln(os.Stderr, "These tests change cgroups and unplug CPUs. Run them with scripts/test-numa.")
		os.Exit(2)
	}
	if !isInit {
		go func() { os.Exit(m.Run()) }()
		mainThread.serve()
	}

	mount("sysfs", "/sys")
	mount("devtmpfs", "/dev")
	mount("cgroup2", cgroupRoot)
	write(cgroupRoot+"/cgroup.subtree_control", "+cpu +cpuset")
	verdict := "PASS"
	if m.Run() != 0 || passed == 0 {
		verdict = "FAIL"
	}
	fmt.Printf("guest: %s on Linux %s: %d passed, %d failed\n", verdict, read("/proc/sys/kernel/osrelease"), passed, failed)
	must(unix.IoctlSetInt(1, unix.TCSBRK, 1)) // waits until the console has sent everything
	must(unix.Reboot(unix.LINUX_REBOOT_CMD_POWER_OFF))
}

func mount(kind, dir string) {
	must(os.MkdirAll(dir, 0o755))
	must(unix.Mount(kind, dir, kind, 0, ""))
}

// A start is what a test's process finds when it starts. The zero value is the
// whole machine.
type start struct {
	cpuset  string  // a list such as "0-1"
	quota   float64 // in CPUs
	offline []int
}

var passed, failed int

// isolated runs test in a new process and cgroup, so that it can crash, and
// leaves nothing behind. That process runs the calling test function again.
func isolated(t *testing.T, s start, test func(t *testing.T)) {
	t.Helper()
	if cgroup != "" {
		// Package testing has set GOMAXPROCS, which ends the runtime's updates.
		runtime.SetDefaultGOMAXPROCS()
		test(t)
		return
	}
	cgroup = fmt.Sprintf("%s/test%d", cgroupRoot, passed+failed)
	defer func() { cgroup = "" }()
	must(os.Mkdir(cgroup, 0o755))
	defer os.Remove(cgroup) //nolint:errcheck // an empty cgroup does no harm
	if s.cpuset != "" {
		setCpuset(s.cpuset)
	}
	if s.quota != 0 {
		setQuota(s.quota)
	}
	setOnline(false, s.offline...)
	defer setOnline(true, 1, 2, 3)
	dir, err := os.Open(cgroup)
	must(err)
	defer dir.Close() //nolint:errcheck // never written to

	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	ctx, cancel := context.WithTimeout(t.Context(), 3*hangGuard)
	defer cancel()
	cmd := exec.CommandContext(ctx, os.Args[0], "-test.v", "-test.run="+pattern)
	cmd.Env = []string{cgroupVariable + "=" + cgroup}
	cmd.SysProcAttr = &syscall.SysProcAttr{UseCgroupFD: true, CgroupFD: int(dir.Fd())}
	out, err := cmd.CombinedOutput()
	if err == nil && strings.Contains(string(out), "--- PASS: "+t.Name()+" ") {
		passed++
		return
	}
	failed++
	lines := slices.DeleteFunc(strings.Split(string(out), "\n"), progress.MatchString)
	if !testing.Verbose() {
		lines = lines[:min(len(lines), 12)]
	}
	t.Errorf("%v\n%s", err, strings.Join(lines, "\n"))
}

// progress matches the lines of a test's output that its parent repeats.
var progress = regexp.MustCompile(`^\s*(=== |--- |FAIL$|$)`)
