package load

import (
	"iter"
	"runtime"
	"testing"
	"time"

	"github.com/leeway/leeway/bench/internal/trial"
)

func TestEveryBusyEntryRunsAllItsTasks(t *testing.T) {
	for _, w := range busyProcess(3, time.Millisecond) {
		for _, e := range w.Entries {
			if _, err := (trial.Runner{}).Try(w, e, trial.Spec{Tasks: 600, Audit: true}); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestABusyTrialEndsOnTimeAndCountsWhatRan(t *testing.T) {
	ran := 0
	stalling := busyJob(func(_ executor, ts *taskSet, indices iter.Seq[int]) error {
		for i := range indices {
			runtime.Gosched()
			ts.run(i)
			ran++
		}
		return nil
	})
	s, err := trial.Runner{}.Try(trial.Workload{}, plainPeer("", stalling.lasting(time.Millisecond)), trial.Spec{Tasks: busyTasks})
	if err != nil || s.Tasks != ran || ran == 0 {
		t.Errorf("counted %d tasks of %d, error %v", s.Tasks, ran, err)
	}
}

func TestABusyPoolThatLosesOrRepeatsATaskFails(t *testing.T) {
	for _, times := range []int{0, 2} {
		f := &fault{times: map[int64]int{2: times}}
		for name, j := range map[string]busyJob{
			"futures": futureTrips(f.async), "bounded": submitEach, "group": addEach(f.group, 2), "stream": streamEach(f.stream),
		} {
			f.seen.Store(0)
			if _, err := f.candidate(true).run(j.lasting(time.Minute), trial.Spec{Tasks: 3}); err == nil {
				t.Errorf("%s passed with a task run %d times", name, times)
			}
		}
	}
}
