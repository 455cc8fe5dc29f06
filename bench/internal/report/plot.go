package report

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/leeway/leeway/bench/internal/chart"
	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// Plot draws in dir the charts that the report has figures for, and names them to
// progress.
func (r Report) Plot(dir string, progress io.Writer) error {
	type file struct {
		name string
		save func(path string) error
	}
	var files []file
	if c := r.headline(); len(c.Groups) > 0 {
		files = append(files, file{"headline", c.Save})
	}
	for _, policy := range []pool.Policy{pool.FIFO, pool.LIFO} {
		if c := r.sweep(policy); len(c.Lines) > 0 {
			files = append(files, file{"ksweep-" + policy.String(), c.Save})
		}
	}
	if files == nil {
		return errors.New("-plots: none of these workloads has a chart")
	}
	for _, f := range files {
		path := filepath.Join(dir, f.name+".svg")
		if err := f.save(path); err != nil {
			return err
		}
		fmt.Fprintln(progress, "drew", path)
	}
	return nil
}

// headline shows speeds rather than times, so that all workloads share a scale.
func (r Report) headline() chart.Bars {
	c := chart.Bars{
		Title:  fmt.Sprintf("Speed beside the fastest peer (%d workers, %s)", r.Workers, r.Machine.CPU),
		Value:  chart.Axis{Label: "tasks per second, with the fastest peer as 1; longer is better"},
		Series: []chart.BarSeries{{Name: load.Leeway}, {Name: "leeway, k = 0"}, {Name: "channel"}, {Name: "best other peer"}},
	}
	for _, res := range r.Workloads {
		ours, ok := res.Row(load.Leeway)
		if !ok || !res.Headline {
			continue
		}
		strict, _ := res.Row(load.Strict)
		channel, _ := res.Row(load.Channel)
		other := fastest(res, func(row trial.Row) bool { return row.Name != load.Channel })
		best := fastest(res, func(trial.Row) bool { return true })
		c.Groups = append(c.Groups, res.Title)
		for i, row := range []trial.Row{ours, strict, channel, other} {
			speed, label := math.NaN(), ""
			if row.Name != "" {
				speed = trial.Paired(best.Nanos, row.Nanos).Median
				label = fmt.Sprintf("%.2f×, %.0f ns", speed, row.Nanos.Median)
			}
			if row.Name == other.Name {
				label += " (" + row.Name + ")"
			}
			s := &c.Series[i]
			s.Values, s.Labels = append(s.Values, speed), append(s.Labels, label)
		}
	}
	return c
}

// fastest returns the best of the peers that pass a test, or the zero Row.
func fastest(res trial.Result, pass func(trial.Row) bool) (best trial.Row) {
	for _, row := range res.Rows {
		if row.Peer && row.Skipped == "" && pass(row) && (best.Name == "" || row.Relative.Median < best.Relative.Median) {
			best = row
		}
	}
	return best
}

func (r Report) sweep(policy pool.Policy) chart.Lines {
	ks := load.SweepKs()
	c := chart.Lines{
		Title: fmt.Sprintf("The pool against k, %s (%d workers)", strings.ToUpper(policy.String()), r.Workers),
		X:     chart.Axis{Label: "k", Log: true},
		Y:     chart.Axis{Label: "speed, with k = 0 as 1"},
	}
	for _, k := range ks[1:] {
		c.X.Ticks = append(c.X.Ticks, float64(k))
	}
	for _, res := range r.Workloads {
		if name, ok := strings.CutPrefix(res.Name, load.SweepPrefix+policy.String()+"-"); ok {
			line := chart.Line{Name: name}
			for i, row := range res.Rows[1:] {
				line.Points = append(line.Points, chart.Point{X: c.X.Ticks[i], Y: 1 / row.Relative.Median})
			}
			c.Lines = append(c.Lines, line)
		}
	}
	return c
}
