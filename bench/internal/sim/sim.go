// Package sim counts the hops of twod's queue and stack at widths far above the cores at hand, and
// sets them beside the paper's bound. It is a simulation: it steps the real structures from one
// goroutine, and measures no time. For the whole pool in time, see the program cores.
package sim

import (
	"cmp"
	"fmt"
	"io"

	"github.com/leeway/leeway/bench/internal/output"
)

const (
	// runSeed fixes the order of the operations, so every run gives the same counts.
	runSeed = 0
	// runOps is the least number of operations counted at each point.
	runOps = 100_000
)

// A report is all that was counted.
type report struct {
	Simulation bool     `json:"simulation"`
	Seed       uint64   `json:"seed"`
	Studies    []*study `json:"studies"`
}

// Run simulates, and writes the counts to w.
func Run(w io.Writer, o output.Options) error {
	r, err := count([]*study{hopsStudy()}, runOps, cmp.Or(o.Progress, io.Discard))
	if err != nil {
		return fmt.Errorf("simulation: %w", err)
	}
	return output.Write(w, o, r, r.text, r.plot)
}

func count(all []*study, ops int, progress io.Writer) (_ *report, err error) {
	for _, st := range all {
		fmt.Fprintf(progress, "simulation: %s, %d runs\n", st.Name, len(st.Runs))
		for _, run := range st.Runs {
			if run.result, err = simulate(run.setup, ops, runSeed); err != nil {
				return nil, err
			}
		}
	}
	return &report{true, runSeed, all}, nil
}
