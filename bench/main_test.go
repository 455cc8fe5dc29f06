package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leeway/leeway/bench/internal/report"
)

func TestBadFlagsNameTheCause(t *testing.T) {
	for args, want := range map[string]string{
		"-rounds 0":     "-rounds is 0",
		"-workers -1":   "-workers is -1",
		"-run (":        "missing closing )",
		"-run nonesuch": "matches no workload",
		"tree":          "use -run",
		"-only queue":   "needs -paper",
		"-paper -sim":   "-sim cannot be used with -paper",
		"-sim -run x":   "-run cannot be used with -sim",
		"-nonesuch":     "not defined",
	} {
		if err := run(strings.Fields(args), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error = %v, want one with %q", args, err, want)
		}
	}
}

func TestListFollowsTheModeAndTheFilter(t *testing.T) {
	for args, want := range map[string]string{
		"-list -run ^tree":             "tree-fifo tree-lifo",
		"-list -tuner -run lifo":       "tuner-lifo-4096-flood tuner-lifo-4096-tree tuner-lifo-1024-flood tuner-lifo-1024-tree",
		"-list -ksweep -run fifo-tree": "k-fifo-tree",
		"-list -offered -run 400":      "offered-400 offered-2400",
	} {
		var out strings.Builder
		if err := run(strings.Fields(args), &out, io.Discard); err != nil {
			t.Fatal(err)
		}
		var names []string
		for line := range strings.Lines(out.String()) {
			names = append(names, strings.Fields(line)[0])
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s lists %q, want %q", args, got, want)
		}
	}
}

func TestARunGivesJSONProgressAndAPlot(t *testing.T) {
	var out, progress bytes.Buffer
	dir := t.TempDir()
	if err := run([]string{"-run", "^group$", "-rounds", "1", "-workers", "1", "-json", "-plots", dir}, &out, &progress); err != nil {
		t.Fatal(err)
	}
	var r report.Report
	if err := json.Unmarshal(out.Bytes(), &r); err != nil {
		t.Fatal(err)
	}
	if r.Workers != 1 || r.Machine.GOMAXPROCS != 1 || len(r.Workloads) != 1 {
		t.Fatalf("report = %+v", r)
	}
	if ratio := r.Workloads[0].Ratios[0]; ratio.Against != "errgroup" || ratio.Median <= 0 || ratio.Met == nil {
		t.Errorf("ratio = %+v", ratio)
	}
	if !strings.Contains(progress.String(), "round 1 of 1") {
		t.Errorf("progress = %q", &progress)
	}
	if _, err := os.Stat(filepath.Join(dir, "headline.svg")); err != nil {
		t.Error(err)
	}
}
