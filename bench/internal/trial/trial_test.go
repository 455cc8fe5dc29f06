package trial

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// scripted is an entry whose timed trials take the given nanoseconds per task, in turn.
func scripted(name, variant string, peer bool, nanos ...int) Entry {
	return Entry{Name: name, Variant: variant, Peer: peer, Run: func(spec Spec) (Sample, error) {
		n := nanos[0]
		if !spec.Audit && len(nanos) > 1 {
			nanos = nanos[1:]
		}
		return Sample{
			Tasks: spec.Tasks, Elapsed: time.Duration(n * spec.Tasks), Allocs: uint64(2 * spec.Tasks),
			Figures: []Figure{{"size", float64(n)}},
		}, nil
	}}
}

func runOne(t *testing.T, rounds int, w Workload) Result {
	t.Helper()
	results, err := Runner{Rounds: rounds}.Run([]Workload{w})
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestRatiosArePairedWithinRounds(t *testing.T) {
	res := runOne(t, 3, Workload{
		Tasks: 10, Fixed: true,
		Entries:     []Entry{scripted("ours", "", false, 10, 100, 20), scripted("peer", "", true, 30, 200, 100)},
		Comparisons: []Comparison{{Of: "ours"}},
	})
	// The ratio of the medians would be 5.
	if got := res.Ratios[0]; got.Median != 3 || got.Low != 2.5 || got.High != 4 || got.Met != nil {
		t.Errorf("ratio = %+v, want 3 (2.5 to 4) with no verdict", got)
	}
	if row := res.Rows[1]; row.Nanos.Median != 100 || row.Relative.Median != 3 || row.Allocs != 2 {
		t.Errorf("the peer's row = %+v", row)
	}
}

func TestTargetsAreJudgedAgainstTheFastestRival(t *testing.T) {
	res := runOne(t, 1, Workload{
		Tasks: 10, Fixed: true,
		Entries: []Entry{
			scripted("ours", "", false, 10), scripted("baseline", "", false, 16),
			scripted("channel", "a", true, 50), scripted("channel", "b", true, 30), scripted("channel", "c", true, 40),
			scripted("other", "", true, 20), {Name: "stuck", Peer: true, Skip: "would deadlock"},
		},
		Comparisons: []Comparison{
			{Of: "ours", Target: 2.5},
			{Of: "ours", Against: []string{"channel"}, Target: 3},
			{Of: "ours", Against: []string{"baseline"}, Divisor: 2, Target: 0.9},
		},
		Limits: []Limit{
			{Of: "ours", Figure: "size", Max: 10}, {Of: "other", Figure: "size", Max: 10},
			{Of: "other", Figure: "size", Min: 10.5}, {Of: "ours", Figure: "size", Min: 10.5},
		},
	})
	for i, want := range []struct {
		against string
		ratio   float64
		met     bool
	}{{"other", 2, false}, {"channel, b", 3, true}, {"baseline", 0.8, false}} {
		if got := res.Ratios[i]; got.Against != want.against || got.Median != want.ratio || *got.Met != want.met {
			t.Errorf("ratio %d = %v against %s, met %v; want %+v", i, got.Median, got.Against, *got.Met, want)
		}
	}
	if best, _ := res.Row("channel"); best.Variant != "b" {
		t.Errorf("the best channel is %q, want b", best.Variant)
	}
	if !res.Limits[0].Met || res.Limits[1].Met || !res.Limits[2].Met || res.Limits[3].Met {
		t.Errorf("limits = %+v, want each pair met and then missed", res.Limits)
	}
}

func TestRoundsInterleaveEntriesInChangingOrder(t *testing.T) {
	var log []byte
	logged := func(name string) Entry {
		return Entry{Name: name, Run: func(spec Spec) (Sample, error) {
			if !spec.Audit {
				log = append(log, name...)
			}
			return Sample{Tasks: 1, Elapsed: 1}, nil
		}}
	}
	_, err := Runner{Rounds: 8, AfterRound: func() { log = append(log, ' ') }}.Run([]Workload{
		{Tasks: 1, Fixed: true, Entries: []Entry{logged("a"), logged("b"), logged("c")}},
		{Tasks: 1, Fixed: true, Every: 4, Entries: []Entry{logged("z")}},
	})
	rounds := strings.Fields(string(log))
	if err != nil || len(rounds) != 8 {
		t.Fatalf("rounds = %q, error %v", rounds, err)
	}
	firsts := map[byte]bool{}
	for i, round := range rounds {
		want := "abc"
		if i%4 == 0 {
			want += "z"
		}
		if string(slices.Sorted(slices.Values([]byte(round)))) != want {
			t.Errorf("round %d ran %q, want each of %q", i, round, want)
		}
		firsts[round[0]] = true
	}
	if len(firsts) < 2 {
		t.Errorf("the same entry always went first: %q", rounds)
	}
}

func TestIsolatedWorkloadsRunLastAndAlone(t *testing.T) {
	var ran, reported string
	logged := func(name string, isolated bool) Workload {
		return Workload{Name: name, Tasks: 1, Isolated: isolated, Entries: []Entry{{Run: func(Spec) (Sample, error) {
			ran += name
			return Sample{Tasks: 1, Elapsed: 1}, nil
		}}}}
	}
	results, err := Runner{Rounds: 2}.Run([]Workload{logged("y", true), logged("a", false), logged("z", true), logged("b", false)})
	for _, res := range results {
		reported += res.Name
	}
	// Each workload has an audit and two rounds.
	if err != nil || ran != "abababyyyzzz" || reported != "abyz" {
		t.Errorf("ran %q and reported %q, error %v", ran, reported, err)
	}
}

func TestOnlySlowRivalsRunFewerTasks(t *testing.T) {
	const tasks = 1 << 20
	res := runOne(t, 1, Workload{Tasks: tasks, Entries: []Entry{
		scripted("ours", "", false, 1000), scripted("quick", "", true, 1), scripted("slow", "", true, 1000),
	}})
	if ours, quick, slow := res.Rows[0].Tasks, res.Rows[1].Tasks, res.Rows[2].Tasks; ours != tasks || quick != tasks || slow > tasks/16 {
		t.Errorf("trials had %d, %d and %d tasks", ours, quick, slow)
	}
}

func TestAFailedTrialEndsTheRunAndIsNamed(t *testing.T) {
	lost := errors.New("lost")
	for _, inAudit := range []bool{true, false} {
		e := Entry{Name: "leaky", Run: func(spec Spec) (Sample, error) {
			if spec.Audit == inAudit {
				return Sample{}, lost
			}
			return Sample{Tasks: 1, Elapsed: 1}, nil
		}}
		_, err := Runner{Rounds: 1}.Run([]Workload{{Name: "flood", Tasks: 1, Fixed: true, Entries: []Entry{e}}})
		if !errors.Is(err, lost) || !strings.Contains(err.Error(), "flood, leaky") {
			t.Errorf("in audit %v: error = %v", inAudit, err)
		}
	}
}

func TestAHungTrialFails(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	e := Entry{Run: func(Spec) (Sample, error) { <-release; return Sample{}, nil }}
	if _, err := (Runner{Timeout: time.Millisecond}).Try(Workload{}, e, Spec{}); err == nil {
		t.Error("a trial that never ended passed")
	}
}

var kept []byte

func TestMeasureCountsAllocations(t *testing.T) {
	s := Measure(100, func() {
		for range 100 {
			kept = make([]byte, 1024)
		}
	})
	if s.Allocs < 100 || s.Bytes < 100*1024 || s.Elapsed <= 0 {
		t.Errorf("sample = %+v", s)
	}
}
