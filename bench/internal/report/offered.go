package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/paper/panels"
)

// offered returns the plot of served requests and their latency against offered load.
func (r Report) offered() panels.Figure {
	const x = "requests offered a second"
	figures := []string{load.ServedFigure, load.MedianFigure, load.TailFigure}
	row := []*panels.Panel{
		{Title: "Served in time", X: x, Y: "requests a second"},
		{Title: "Median latency of those that ran", X: x, Y: "ms"},
		{Title: "p99 latency of those that ran", X: x, Y: "ms"},
	}
	f := panels.Figure{Title: "Overload control: 8 workers, requests of 10 ms, a deadline of 200 ms", Rows: [][]*panels.Panel{row}}
	for _, res := range r.Workloads {
		name, ok := strings.CutPrefix(res.Name, load.OfferedPrefix)
		rate, err := strconv.ParseFloat(name, 64)
		if !ok || err != nil {
			continue
		}
		for _, entry := range res.Rows {
			if !slices.Contains(f.Keys, entry.Name) {
				f.Keys = append(f.Keys, entry.Name)
			}
			for i, figure := range figures {
				s, _ := entry.Figure(figure)
				row[i].Add(entry.Name, panels.Solid, rate, s.Median)
			}
		}
	}
	return f
}
