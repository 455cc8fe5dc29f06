package load

import (
	"slices"
	"strings"
	"testing"

	"github.com/leeway/leeway/bench/internal/trial"
)

func TestEveryEntryRunsAllItsTasks(t *testing.T) {
	const workers, tasks = 3, 600
	for _, w := range slices.Concat(Suite(workers), Tuner(workers), Sweep(workers)) {
		if w.Name == "sleep-50k" {
			continue // It has the code of sleep-1k, and its goroutines would slow every other test.
		}
		if strings.HasPrefix(w.Name, "busy-") {
			continue // It has its own test, since its hogs would slow those that run beside it.
		}
		if strings.HasPrefix(w.Name, "overload") {
			continue // It has its own tests, which do not sleep in real time.
		}
		if strings.HasPrefix(w.Name, "wake-") {
			continue // It has its own test, since it changes GOMAXPROCS.
		}
		t.Run(w.Name, func(t *testing.T) {
			t.Parallel()
			w.Tasks, w.Fixed = tasks, true
			results, err := trial.Runner{Rounds: 1}.Run([]trial.Workload{w})
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range results[0].Rows {
				if row.Skipped == "" && row.Tasks < tasks/backlogRatio {
					t.Errorf("%s ran %d tasks", row.Label(), row.Tasks)
				}
			}
		})
	}
}

func TestBurstsAddUp(t *testing.T) {
	c := goroutines()
	c.burst = 100
	s, err := entries(flood(1, 0), c)[0].Run(trial.Spec{Tasks: 300})
	if err != nil || s.Tasks != 300 {
		t.Errorf("%d tasks, error %v; want 300", s.Tasks, err)
	}
}

func TestEveryTaskOfAServiceIsANewClosure(t *testing.T) {
	const tasks = 1000
	inline := executor{submit: func(task func()) { task() }, wait: func() {}}
	s, err := closures(1, 0)(inline, trial.Spec{Tasks: tasks})
	if err != nil || s.Allocs < tasks {
		t.Errorf("%d allocations for %d tasks, error %v", s.Allocs, tasks, err)
	}
}
