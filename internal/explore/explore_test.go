package explore

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"
)

// cell is a shared word for the small programs here.
type cell struct{ v int }

func (c *cell) load() int   { YieldToRead(); return c.v }
func (c *cell) store(v int) { Yield(); c.v = v }

func (c *cell) swap(old, next int) bool {
	if Yield(); c.v != old {
		return false
	}
	c.v = next
	return true
}

func (c *cell) lock()   { Await(func() bool { return c.v == 0 }); c.v = 1; Locked(1) }
func (c *cell) unlock() { c.v = 0; Locked(-1) }

// twice makes a program in which two threads each add one.
func twice(inc func(n, guard *cell)) func() {
	return func() {
		var n, guard cell
		body := func() { inc(&n, &guard) }
		if Race(body, body); n.v != 2 {
			Failf("lost update")
		}
	}
}

func incRacy(n, _ *cell) { n.store(n.load() + 1) }

func incLockFree(n, _ *cell) {
	for v := n.load(); !n.swap(v, v+1); v = n.load() {
	}
}

func incLocked(n, guard *cell) {
	guard.lock()
	incRacy(n, nil)
	guard.unlock()
}

func incSpinning(n, guard *cell) {
	for !guard.swap(0, 1) {
	}
	incRacy(n, nil)
	guard.store(0)
}

func crossedLocks() {
	var a, b cell
	both := func(x, y *cell) func() {
		return func() { x.lock(); y.lock(); y.unlock(); x.unlock() }
	}
	Race(both(&a, &b), both(&b, &a))
}

func parkWithoutRecheck() {
	var work, asleep, woken cell
	Race(func() {
		if work.load() == 0 {
			asleep.store(1)
			Await(func() bool { return woken.v == 1 })
		}
	}, func() {
		if work.store(1); asleep.load() == 1 {
			woken.store(1)
		}
	})
}

// threeSwitches fails only if a reader sees 1 and then 2.
func threeSwitches() {
	var n cell
	Race(func() { n.store(1); n.store(2); n.store(0) }, func() {
		if n.load() == 1 && n.load() == 2 {
			Failf("saw both")
		}
	})
}

// longStall fails only if one thread waits out sixty steps of the other.
func longStall() {
	var n cell
	Race(func() {
		for i := range 70 {
			n.store(i)
		}
	}, func() {
		if first := n.load(); n.load()-first > 60 {
			Failf("overtaken")
		}
	})
}

// combination fails on one list of choices in 4¹⁶.
func combination() {
	right := 0
	for i := range 16 {
		if Choose(4) == i*i%3 {
			right++
		}
	}
	if Score(right); right == 16 {
		Failf("opened")
	}
}

func TestSearchesFindKnownFaultsAndReplayThem(t *testing.T) {
	for _, c := range []struct {
		Case
		fault string // empty if the search must pass
	}{
		{Case{"lost update", Exhaustive(1), twice(incRacy)}, "lost update"},
		{Case{"lost update needs a preemption", Exhaustive(0), twice(incRacy)}, ""},
		{Case{"lost update by seed", Seeded(200), twice(incRacy)}, "lost update"},
		{Case{"sound by seed", Seeded(200), twice(incLockFree)}, ""},
		{Case{"deadlock", Exhaustive(1), crossedLocks}, "deadlock"},
		{Case{"lost wake-up", Exhaustive(1), parkWithoutRecheck}, "deadlock"},
		{Case{"deep fault", Exhaustive(3), threeSwitches}, "saw both"},
		{Case{"deep fault past the limit", Exhaustive(2), threeSwitches}, ""},
		{Case{"deep fault by seed", Seeded(2000), threeSwitches}, "saw both"},
		{Case{"long stall", Seeded(2000), longStall}, "overtaken"},
		{Case{"CAS loop is lock-free", Stopping(2), twice(incLockFree)}, ""},
		{Case{"lock is sound", Exhaustive(2), twice(incLocked)}, ""},
		{Case{"lock is not lock-free", Stopping(0), twice(incLocked)}, "not lock-free"},
		{Case{"lock holder is spared", StoppingOutsideLocks(1), twice(incLocked)}, ""},
		{Case{"spin lock is not lock-free", Stopping(0), twice(incSpinning)}, "livelock"},
		{Case{"combination", Climbing(20000), combination}, "opened"},
		{Case{"combination defeats chance", Seeded(20000), combination}, ""},
		{Case{"panic", Exhaustive(0), func() { Race(func() { panic("boom") }) }}, "panicked: boom"},
		{Case{"leaked thread", Exhaustive(0), func() { Go(func() { Await(func() bool { return false }) }) }}, "deadlock"},
		{Case{"recovered failure", Exhaustive(0), func() { defer func() { _ = recover() }(); Failf("kept") }}, "kept"},
	} {
		t.Run(c.Name, func(t *testing.T) {
			before := runtime.NumGoroutine()
			found := c.Search.explore(c.Program, time.Time{})
			if !strings.Contains(found.fault, c.fault) || c.fault == "" && found.fault != "" {
				t.Fatalf("found %q in %v, want %q", found.fault, found, c.fault)
			}
			if n := runtime.NumGoroutine(); n > before {
				t.Errorf("%d goroutines are left over", n-before)
			}
			if c.fault == "" {
				return
			}
			s, err := parseSchedule(found.witness.String())
			if err != nil {
				t.Fatal(err)
			}
			if got := replay(s, c.Program).failure; got != found.fault {
				t.Errorf("schedule %v replays as %q, want %q", s, got, found.fault)
			}
		})
	}
}

// steps returns a body that notes its name n times.
func steps(order *string, name string, n int) func() {
	return func() {
		for range n {
			Yield()
			*order += name
		}
	}
}

func TestExhaustiveMeetsEachInterleavingOnce(t *testing.T) {
	// Three threads of two steps interleave in 6!/2³ ways; unbroken, in 3!.
	for preemptions, want := range map[int]int{0: 6, 3: 90} {
		orders := map[string]bool{}
		found := Exhaustive(preemptions).explore(func() {
			var order string
			Race(steps(&order, "a", 2), steps(&order, "b", 2), steps(&order, "c", 2))
			orders[order] = true
			Plainly(twice(incRacy)) // adds no schedule, so loses no update
		}, time.Time{})
		if len(orders) != want || found.schedules != want {
			t.Errorf("%d preemptions: %d orders in %v, want %d", preemptions, len(orders), found, want)
		}
	}
}

func TestStoppingStopsAtEachYieldPoint(t *testing.T) {
	orders := map[string]bool{}
	Stopping(0).explore(func() {
		var order string
		Race(steps(&order, "a", 3), steps(&order, "b", 2))
		orders[order] = true
	}, time.Time{})
	if got, want := fmt.Sprint(orders), "map[aaabb:true aabba:true abbaa:true baaab:true bbaaa:true]"; got != want {
		t.Errorf("orders are %s, want %s", got, want)
	}
}

func TestLongFormRaisesThePreemptionLimit(t *testing.T) {
	if found := Exhaustive(0).explore(threeSwitches, time.Now().Add(time.Hour)); found.fault != "saw both" {
		t.Errorf("found %q in %v", found.fault, found)
	}
}

func TestHeldThreadsFollowTheScript(t *testing.T) {
	var order string
	found := Exhaustive(9).explore(func() {
		var n cell
		a := Hold(steps(&order, "a", 4))
		b := Hold(func() {
			steps(&order, "b", 2)()
			n.store(1)
			n.load()
			order += "B"
			n.store(2)
			order += "!"
		})
		Go(steps(&order, "", 0))
		Settle()
		a.Step(0)
		a.Step(1)
		b.RunTo("store", "Yield")
		a.Step(1)
		b.RunToWrite()
		a.Step(1)
		b.Finish()
		a.Step(5)
		order += fmt.Sprint(a.Done(), " ")
	}, time.Time{})
	if want := "abbaBa!atrue "; found.fault != "" || order != want {
		t.Errorf("order is %q with fault %q, want %q", order, found.fault, want)
	}
}

func TestProgramThatIsNotDeterministicIsRefused(t *testing.T) {
	runs := 1
	if found := Exhaustive(0).explore(func() { runs++; Choose(runs) }, time.Time{}); found.fault != diverged {
		t.Errorf("found %q", found.fault)
	}
}

func TestBadSchedulesAreRefused(t *testing.T) {
	for _, text := range []string{"1..2", "a", "1x0", "1x", "-1", "sx-2"} {
		if _, err := parseSchedule(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
	for _, text := range []string{"-", "7", "s", "1x99"} {
		s, _ := parseSchedule(text)
		if got := replay(s, twice(incRacy)).failure; got != diverged {
			t.Errorf("%q replays as %q", text, got)
		}
	}
}

func TestThreadMayCallGoexit(t *testing.T) {
	exiting := func(inc func(n, guard *cell)) func() {
		return func() {
			var n cell
			for range 2 {
				Go(func() {
					defer inc(&n, nil)
					runtime.Goexit()
				})
			}
			if Settle(); n.v != 2 {
				Failf("lost update")
			}
		}
	}
	if found := Exhaustive(2).explore(exiting(incLockFree), time.Time{}); found.fault != "" {
		t.Errorf("a sound program failed with %q", found.fault)
	}
	if found := Exhaustive(2).explore(exiting(incRacy), time.Time{}); found.fault != "lost update" {
		t.Errorf("a racy program ended with %q, want a lost update", found.fault)
	}
}

func TestPlainlyOffersNoChoice(t *testing.T) {
	if found := Exhaustive(2).explore(func() { Plainly(func() { Choose(3) }) }, time.Time{}); found.schedules != 1 {
		t.Errorf("%d schedules, want 1", found.schedules)
	}
}
