// Package sim counts what twod's queue and stack would do on machines larger
// than the one at hand. It is a simulation: it steps the real structures from
// one goroutine, and measures no time.
package sim

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
)

// Options adjusts a run. The zero value prints tables.
type Options struct {
	// PlotDir, if set, is the folder that gets the SVG figures.
	PlotDir string
	// JSON prints every count as JSON, instead of the tables.
	JSON bool
	// Progress, if set, gets a line for each study.
	Progress io.Writer

	// Seed sets the order of the operations. Equal seeds give equal output.
	Seed uint64
	// Ops is the least number of operations counted in each run. Zero means
	// 100,000.
	Ops int
}

// A report is all that was counted.
type report struct {
	Simulation bool     `json:"simulation"`
	Seed       uint64   `json:"seed"`
	Studies    []*study `json:"studies"`
}

// Run simulates, and writes the counts to w.
func Run(w io.Writer, o Options) error {
	r, err := count(studies(), o)
	if err != nil {
		return fmt.Errorf("simulation: %w", err)
	}
	if o.JSON {
		err = json.NewEncoder(w).Encode(r)
	} else {
		_, err = io.WriteString(w, r.text())
	}
	if err != nil || o.PlotDir == "" {
		return err
	}
	return r.draw(o.PlotDir, ".svg")
}

func count(all []*study, o Options) (*report, error) {
	if o.Ops < 0 {
		return nil, fmt.Errorf("ops is %d; it must not be negative", o.Ops)
	}
	for _, st := range all {
		fmt.Fprintf(cmp.Or(o.Progress, io.Discard), "simulation: %s, %d runs\n", st.Name, len(st.Runs))
		for _, run := range st.Runs {
			var err error
			if run.result, err = simulate(run.setup, cmp.Or(o.Ops, 100_000), o.Seed); err != nil {
				return nil, err
			}
		}
	}
	return &report{true, o.Seed, all}, nil
}
