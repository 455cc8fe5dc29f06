package load

import (
	"testing"

	"github.com/leeway/leeway/bench/internal/trial"
)

func TestEveryWakeLoadMeasuresADelay(t *testing.T) {
	for _, w := range waking() {
		for _, e := range w.Entries {
			if e.Skip != "" {
				t.Skip(e.Skip)
			}
			if s, err := e.Run(trial.Spec{Tasks: w.Tasks}); err != nil || s.Elapsed <= 1 {
				t.Errorf("%s, %s: got %+v, %v", w.Name, e.Label(), s, err)
			}
		}
	}
}
