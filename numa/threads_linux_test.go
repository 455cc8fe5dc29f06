package numa

import (
	"os"
	"runtime"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

// Locking during init keeps TestMain on the main thread.
func init() { runtime.LockOSThread() }

var mainCalls = make(chan func())

func TestMain(m *testing.M) {
	go func() { os.Exit(m.Run()) }()
	for call := range mainCalls {
		call()
	}
}

func onMainThread(call func()) {
	done := make(chan struct{})
	mainCalls <- func() { call(); close(done) }
	<-done
}

// pinMain pins the main thread until unpin is called.
func pinMain(t *testing.T, cpu int) (unpin func()) {
	var p *Pinned
	var err error
	onMainThread(func() { p, err = Pin([]int{cpu}) })
	if err != nil {
		t.Fatal(err)
	}
	return func() {
		if onMainThread(func() { err = p.Unpin() }); err != nil {
			t.Error(err)
		}
	}
}

func TestPinnedMainThreadDoesNotNarrowTheProcess(t *testing.T) {
	all := severalCPUs(t)
	defer pinMain(t, all[0])()
	pinMain(t, all[1])() // an inner pin ends without ending the outer one
	equal(t, "the main thread's CPUs", kernelCPUs(unix.Getpid()), all[:1])

	check := func() {
		top, err := Detect()
		if err != nil {
			t.Error(err)
			return
		}
		equal(t, "Detect's CPUs", top.CPUs(), all)
	}
	check()
	onMainThread(check)
	equal(t, "Allowed", mustAllowed(t), all)
	p := mustPin(t, all[1])
	checkThread(t, all[1:2], true)
	mustUnpin(t, p)
}

func TestAllowedIgnoresAPinThatComesAndGoesDuringTheCall(t *testing.T) {
	all := severalCPUs(t)
	interrupted := false
	replace(t, &getAffinity, func(tid int, set unix.CPUSetDynamic) error {
		if !interrupted {
			interrupted = true
			defer pinMain(t, all[0])()
		}
		return unix.SchedGetaffinityDynamic(tid, set)
	})
	equal(t, "Allowed", mustAllowed(t), all)
}

func TestAllowedFollowsAChangeFromOutside(t *testing.T) {
	all := severalCPUs(t)
	pinMain(t, all[0])()
	before, err := threadMask(unix.Getpid())
	if err != nil {
		t.Fatal(err)
	}
	setMain := func(m mask) { // as taskset -p does
		if err := unix.SchedSetaffinityDynamic(unix.Getpid(), m.bits); err != nil {
			t.Fatal(err)
		}
	}
	setMain(before.only(all[1:]))
	defer setMain(before)
	equal(t, "Allowed", mustAllowed(t), all[1:])
	_, err = Pin(all[:1])
	checkError(t, err, "among the process's CPUs")
	p := mustPin(t, all...)
	checkThread(t, all[1:], true)
	mustUnpin(t, p)
}

func TestNewThreadsDoNotInheritAPin(t *testing.T) {
	all := severalCPUs(t)
	// Each goroutine pins a thread, starts the next and waits for it, so the
	// runtime keeps needing new threads while on pinned ones. None unpins.
	var chain func(left int)
	chain = func(left int) {
		equal(t, "a fresh thread's CPUs", kernelCPUs(thisThread), all)
		if _, err := Pin(all[:1]); err != nil {
			t.Error(err)
		}
		if left > 0 {
			var next sync.WaitGroup
			next.Go(func() { chain(left - 1) })
			next.Wait()
		}
	}
	for range 2 { // the second round meets whatever the first left behind
		var round sync.WaitGroup
		round.Go(func() { chain(24) })
		round.Wait()
	}
}

func TestConcurrentPinsStayOnTheirOwnThreads(t *testing.T) {
	all := severalCPUs(t)
	var workers sync.WaitGroup
	for w := range 4 {
		workers.Go(func() {
			for i := range 25 {
				cpus := []int{all[(w+i)%len(all)]}
				p, err := Pin(cpus)
				equal(t, "Pin's error", err, nil)
				checkThread(t, cpus, true)
				equal(t, "Unpin's error", p.Unpin(), nil)
				checkThread(t, all, false)
			}
		})
	}
	for range 25 {
		pinMain(t, all[0])()
	}
	workers.Wait()
}
