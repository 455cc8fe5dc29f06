package report

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/paper/panels"
	"github.com/leeway/leeway/pool"
)

// Plot draws in dir the plots that the report has figures for.
func (r Report) Plot(dir string) error {
	var errs []error // one for each plot, nil if it was drawn
	if bars := r.headline(); len(bars) > 0 {
		title := fmt.Sprintf("Speed beside the fastest rival (%d workers, %s)", r.Workers, r.Machine.CPU)
		errs = append(errs, saveBars(filepath.Join(dir, "headline.svg"), title, bars))
	}
	for _, policy := range []pool.Policy{pool.FIFO, pool.LIFO} {
		if f := r.sweep(policy); len(f.Keys) > 0 {
			errs = append(errs, f.Save(filepath.Join(dir, "ksweep-"+policy.String()+".svg")))
		}
	}
	if f := r.offered(); len(f.Keys) > 0 {
		errs = append(errs, f.Save(filepath.Join(dir, "overload.svg")))
	}
	if len(errs) == 0 {
		return errors.New("-plots: none of these workloads has a plot")
	}
	return errors.Join(errs...)
}

// sweep returns a panel for each workload of the k sweep under one policy.
func (r Report) sweep(policy pool.Policy) panels.Figure {
	f := panels.Figure{
		Title: fmt.Sprintf("The pool against k, %s (%d workers)", strings.ToUpper(policy.String()), r.Workers),
		Rows:  make([][]*panels.Panel, 1),
	}
	for _, res := range r.Workloads {
		if name, ok := strings.CutPrefix(res.Name, load.SweepPrefix+policy.String()+"-"); ok {
			p := &panels.Panel{Title: name, X: "k", Y: "speed, with k = 0 as 1"}
			for i, k := range load.SweepKs() {
				p.Add(name, panels.Solid, float64(k), 1/res.Rows[i].Relative.Median)
			}
			f.Keys, f.Rows[0] = append(f.Keys, name), append(f.Rows[0], p)
		}
	}
	return f
}
