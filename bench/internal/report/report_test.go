package report

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/trial"
)

func row(name, variant string, peer bool, nanos float64) trial.Row {
	return trial.Row{
		Name: name, Variant: variant, Peer: peer,
		Nanos: trial.SpreadOf([]float64{nanos}), Relative: trial.SpreadOf([]float64{nanos / 10}),
	}
}

// result is a workload in which leeway is that many times as fast as pond, and half
// of that at k = 0.
func result(name string, speed float64) trial.Result {
	return trial.Result{
		Name: name,
		Rows: []trial.Row{row(load.Leeway, "", false, 10), row(load.Strict, "", false, 20), row("pond", "", true, 10*speed)},
		Ratios: []trial.Ratio{
			{Label: name, Of: load.Leeway, Against: "pond", Spread: trial.SpreadOf([]float64{speed})},
			{Label: "k = 0", Of: load.Strict, Against: "pond", Spread: trial.SpreadOf([]float64{speed / 2})},
		},
	}
}

func TestTextShowsRatiosAndOnlyTheBestVariant(t *testing.T) {
	res, beaten := result("flood", 4), row(load.Channel, "size 1", true, 90)
	beaten.Beaten = true
	res.Rows = append(res.Rows, beaten, row(load.Channel, "size 2", true, 80), trial.Row{Name: "ants", Skipped: "would deadlock"})
	res.Ratios[0].Spread, res.Ratios[0].Target, res.Ratios[0].Met = trial.SpreadOf([]float64{3, 4, 5}), 5, new(bool)
	text := Report{CoreLatency: []float64{50, 300, 200}, Workloads: []trial.Result{res}}.Text()
	for _, want := range []string{
		`channel, size 2 +80.0 +8.00×`, `ants +would deadlock`, `flood +4.00× \(3.50–4.50\) +pond\n`,
		`k = 0 +2.00× +pond\n`, `50 ns before, 200 ns after; from 50 to 300`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("no match for %q in:\n%s", want, text)
		}
	}
	if strings.Contains(text, "size 1") {
		t.Errorf("a beaten variant is shown:\n%s", text)
	}
}

func TestHeadlineEndsWithTheWorstLossAndLabelsReusedClosures(t *testing.T) {
	var r Report
	for _, w := range load.Suite(2) {
		res := result(w.Name, 2)
		if w.Name == "roundtrip" {
			res = result(w.Name, 0.5)
		}
		res.Note = w.Note
		r.Workloads = append(r.Workloads, res)
	}
	bars := r.headline()
	want := []barPair{
		{"empty-1", "empty-1 (reused closures)", "pond", 2, 1},
		{"roundtrip", "Worst loss: roundtrip (reused closures)", "pond", 0.5, 0.25},
	}
	if len(bars) != len(headlineWorkloads)+1 || bars[0].caption != "closure" || !slices.Equal(bars[len(bars)-2:], want) {
		t.Errorf("bars = %v, want them to end with %v", bars, want)
	}
}

func TestAPartOfTheSuiteOrTheSweepIsPlotted(t *testing.T) {
	sweep := trial.Result{Name: load.SweepPrefix + "lifo-tree"}
	for _, k := range load.SweepKs() {
		sweep.Rows = append(sweep.Rows, row(fmt.Sprint("k=", k), "", false, 10))
	}
	offered := trial.Result{Name: load.OfferedPrefix + "1200", Rows: []trial.Row{{Name: "semaphore"}}}
	for _, name := range []string{load.ServedFigure, load.MedianFigure, load.TailFigure} {
		offered.Rows[0].Figures = append(offered.Rows[0].Figures, trial.NamedSpread{Name: name, Spread: trial.SpreadOf([]float64{600})})
	}
	dir := t.TempDir()
	if err := (Report{Workloads: []trial.Result{result("keys", 3), sweep, offered}}).Plot(dir); err != nil {
		t.Fatal(err)
	}
	for file, labels := range map[string][]string{
		"headline.svg": {"keys", "3.00×", "1.50×"}, "ksweep-lifo.svg": {"tree", "4096"}, "overload.svg": {"semaphore", "1200", "600"},
	} {
		svg, err := os.ReadFile(filepath.Join(dir, file))
		for _, label := range labels {
			if !strings.Contains(string(svg), ">"+label+"<") {
				t.Errorf("%s lacks %q (error %v)", file, label, err)
			}
		}
	}
}

func TestPlottingNothingIsAnError(t *testing.T) {
	if err := (Report{}).Plot(t.TempDir()); err == nil {
		t.Error("no plot was drawn, and nothing said so")
	}
}
