package pin

import (
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
)

// pinning runs a test on synctest's clock, with a thread and a seat that it can pin to.
func pinning(t *testing.T, mode Mode, test func(t *testing.T, thread *Thread, seat *plan.Seat)) {
	cpus, err := numa.Allowed()
	if err != nil {
		t.Skip("threads cannot be pinned here:", err)
	}
	probe, err := numa.Pin(cpus)
	if err != nil {
		t.Skip("threads cannot be pinned here:", err)
	}
	if err := probe.Unpin(); err != nil {
		t.Fatal(err)
	}
	seating, err := plan.New(&numa.Topology{Nodes: []numa.Node{{CPUs: cpus}}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		var thread Thread
		thread.Reset(mode)
		defer thread.EndBusyPeriod()
		test(t, &thread, &seating.Seats[0])
	})
	if n := lockedThreads.Load(); n != 0 {
		t.Errorf("%d threads still count as locked", n)
	}
}

// startItem is what a worker does as an item begins.
func startItem(t *testing.T, when string, thread *Thread, seat *plan.Seat, wantPinned bool) {
	t.Helper()
	thread.Consider(seat)
	thread.CountRun()
	if pinned, _, _ := thread.Stats(); pinned != wantPinned || thread.Pinned() != wantPinned {
		t.Errorf("%s, Pinned = %t and Stats says %t, want %t", when, thread.Pinned(), pinned, wantPinned)
	}
}

func TestAThreadThatIsOffNeverPins(t *testing.T) {
	pinning(t, Off, func(t *testing.T, thread *Thread, seat *plan.Seat) {
		startItem(t, "at the first item", thread, seat, false)
		if _, wasBusy := thread.EndBusyPeriod(); wasBusy || !thread.Settled(seat) {
			t.Errorf("wasBusy = %t, Settled = %t", wasBusy, thread.Settled(seat))
		}
	})
}

func TestAShortBusyPeriodDelaysTheNextPin(t *testing.T) {
	pinning(t, Node, func(t *testing.T, thread *Thread, seat *plan.Seat) {
		startItem(t, "at the first item", thread, seat, true)
		thread.EndBusyPeriod()
		startItem(t, "after a short period", thread, seat, false)
		startItem(t, "while this one is short", thread, seat, false)
		time.Sleep(longBusyPeriod)
		startItem(t, "once it is long", thread, seat, true)
		thread.EndBusyPeriod()
		startItem(t, "after a long period", thread, seat, true)
		if _, runs, failures := thread.Stats(); runs != 3 || failures != 0 {
			t.Errorf("%d pinned runs and %d failures, want 3 and 0", runs, failures)
		}
	})
}

func TestAThreadFollowsItsSeat(t *testing.T) {
	pinning(t, Core, func(t *testing.T, thread *Thread, seat *plan.Seat) {
		other := *seat
		other.CPU = slices.Max(seat.Node.CPUs)
		startItem(t, "in the first seat", thread, seat, true)
		if thread.Settled(&other) {
			t.Error("it is settled in a seat that it has yet to move to")
		}
		startItem(t, "in the second seat", thread, &other, true)
		if !thread.Settled(&other) {
			t.Error("it did not move")
		}
	})
}

func TestARefusedPinIsRetriedLater(t *testing.T) {
	pinning(t, Core, func(t *testing.T, thread *Thread, seat *plan.Seat) {
		missing := *seat
		missing.CPU = -1
		startItem(t, "on a CPU that does not exist", thread, &missing, false)
		startItem(t, "just after a refusal", thread, seat, false)
		time.Sleep(retryAfter)
		startItem(t, "later", thread, seat, true)
		if _, _, failures := thread.Stats(); failures != 1 {
			t.Errorf("%d failures, want 1", failures)
		}
	})
}

func TestAThreadDoesNotPinOverTheQuota(t *testing.T) {
	pinning(t, Node, func(t *testing.T, thread *Thread, seat *plan.Seat) {
		for range threadsPerCPU * runtime.NumCPU() {
			if !takeQuota() {
				t.Fatal("the quota ran out early")
			}
			defer returnQuota()
		}
		startItem(t, "with the quota used up", thread, seat, false)
	})
}
