package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leeway/leeway/bench/cores/internal/cell"
	"github.com/leeway/leeway/bench/cores/virtual"
)

func TestBadFlagsNameTheCause(t *testing.T) {
	for args, want := range map[string]string{
		"-loads flood,x": `not "x"`,
		"-designs stack": "[fifo lifo strict channel]",
		"-cores 129":     "from 2 to 128",
		"-cores 1":       "from 2 to 128",
		"-seeds 0":       "-seeds is 0",
		"-k -1":          "-k is -1",
		"flood":          "use -loads",
	} {
		if err := run(strings.Fields(args), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error = %v, want one with %q", args, err, want)
		}
	}
}

func sampleTable() table {
	fast := &row{Load: "flood", Design: cell.FIFO, Cores: 2}
	fast.summarize([]cell.Result{
		{TasksPerSecond: 9e6},
		{TasksPerSecond: 1e6},
		{TasksPerSecond: 2e6, Profile: virtual.Profile{Locks: []virtual.Cost{{Name: "engine.workerSet.mu", Mean: 1.5}}}},
	})
	fast.Real = 4e6
	return table{fast, {Load: "for", Design: cell.FIFO, Cores: 2, TasksPerSecond: 2, Min: 1, Max: 4, Round: 0.002}}
}

func TestTheTextHasMediansRangesLimitsAndErrors(t *testing.T) {
	text := sampleTable().text()
	for _, want := range []string{"SIMULATION", "2 (1–9)", "1.50 engine.workerSet.mu", "-50% (4)", "0 of 1 are within", "simulated ms", "2 (1–4)"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestThePlotSaysSimulation(t *testing.T) {
	dir := t.TempDir()
	if err := sampleTable().plot(dir); err != nil {
		t.Fatal(err)
	}
	if svg, err := os.ReadFile(filepath.Join(dir, "cores.svg")); !bytes.Contains(svg, []byte("Simulation: ")) {
		t.Errorf("the plot is not labelled (%v)", err)
	}
}

func TestTheJSONHasItsFields(t *testing.T) {
	text, err := json.Marshal(sampleTable())
	if want := `[{"load":"flood","design":"fifo","cores":2,"tasks_per_second":2000000,`; !bytes.HasPrefix(text, []byte(want)) {
		t.Errorf("got %s, %v", text, err)
	}
}
