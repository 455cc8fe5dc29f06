package portable

import (
	"debug/buildinfo"
	"os"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/leeway/leeway/bench/internal/trial"
)

func TestEachPathRunsInAChildWithItsOwnTag(t *testing.T) {
	var c Comparison
	defer c.Close()
	for _, e := range c.Workload(2).Entries[:2] {
		if e.Skip != "" {
			t.Skip(e.Skip)
		}
		if s, err := e.Run(trial.Spec{Tasks: 1000}); err != nil || s.Tasks != 1000 || s.Elapsed <= 0 {
			t.Fatalf("%s: sample %+v, error %v", e.Name, s, err)
		}
	}
	for _, tag := range []string{"", "purego"} {
		info, err := buildinfo.ReadFile(c.built[tag])
		if err != nil {
			t.Fatal(err)
		}
		if pure := slices.Contains(info.Settings, debug.BuildSetting{Key: "-tags", Value: "purego"}); pure != (tag != "") {
			t.Errorf("the child for tag %q has the settings %v", tag, info.Settings)
		}
	}
	c.Close()
	if _, err := os.Stat(c.dir); !os.IsNotExist(err) {
		t.Errorf("after Close, %s gives %v", c.dir, err)
	}
}
