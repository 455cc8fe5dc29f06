package main

import (
	"path/filepath"
	"slices"

	"github.com/leeway/leeway/bench/internal/paper/panels"
)

const panelsInARow = 3

func (t table) plot(dir string) error {
	f := panels.Figure{Title: "Simulation: the pool on up to 128 cores, with no collector, prefetching or SMT"}
	var all []*panels.Panel
	for _, rows := range t.byLoad() {
		p := &panels.Panel{Title: rows[0].Load, X: "simulated cores", Y: rows[0].unit(), LogY: true, Floor: 0.001}
		for _, r := range rows {
			if !slices.Contains(f.Keys, string(r.Design)) {
				f.Keys = append(f.Keys, string(r.Design))
			}
			p.Add(string(r.Design), panels.Solid, float64(r.Cores), r.inUnit(r.TasksPerSecond))
		}
		all = append(all, p)
	}
	if f.Rows = [][]*panels.Panel{all}; len(all)%panelsInARow == 0 { // a figure's rows have one length
		f.Rows = slices.Collect(slices.Chunk(all, panelsInARow))
	}
	return f.Save(filepath.Join(dir, "cores.svg"))
}
