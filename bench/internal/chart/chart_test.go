package chart

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type saver interface{ Save(path string) error }

func TestChartsCarryTheirText(t *testing.T) {
	for _, c := range []saver{
		Lines{Title: "title", X: Axis{Log: true}, Y: Axis{Label: "speed"}, Lines: []Line{{Name: "ours", Points: []Point{{1, 2}, {1000, 3}}}}},
		Bars{Title: "title", Value: Axis{Label: "speed"}, Groups: []string{"a", "b"}, Series: []BarSeries{{Name: "ours", Values: []float64{1, math.NaN()}}}},
	} {
		path := filepath.Join(t.TempDir(), "new", "chart.svg")
		if err := c.Save(path); err != nil {
			t.Fatal(err)
		}
		svg, _ := os.ReadFile(path)
		for _, want := range []string{">title<", ">speed<", ">ours<"} {
			if !strings.Contains(string(svg), want) {
				t.Errorf("%T lacks %s", c, want)
			}
		}
	}
}

func TestTicksAreRound(t *testing.T) {
	if got, want := linearTicks(0, 2.8), []float64{0, 0.5, 1, 1.5, 2, 2.5}; !slices.Equal(got, want) {
		t.Errorf("linear ticks = %v, want %v", got, want)
	}
	if got, want := logTicks(8, 110), []float64{10, 20, 50, 100}; !slices.Equal(got, want) {
		t.Errorf("log ticks = %v, want %v", got, want)
	}
}

func TestWhatCannotBeDrawnIsAnError(t *testing.T) {
	for want, c := range map[string]saver{
		"cannot show 0":        Lines{X: Axis{Log: true}, Lines: []Line{{Points: []Point{{0, 1}}}}},
		"cannot show NaN":      Lines{Lines: []Line{{Points: []Point{{1, math.NaN()}}}}},
		"no points":            Lines{},
		"no bars":              Bars{},
		"for each of 2 groups": Bars{Groups: []string{"a", "b"}, Series: []BarSeries{{Values: []float64{1}}}},
	} {
		if err := c.Save(filepath.Join(t.TempDir(), "chart.svg")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
}
