package sim

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/leeway/leeway/bench/internal/paper/panels"
)

const method = `SIMULATION (seed %d): counts for each operation, not times.
One goroutine steps twod's real handles, on the pool's routes, a whole operation at a time and in
random order. No CAS is ever lost. A queue's handle sees for itself that another has used its lane,
and hops; on a stack the simulation then moves the thread, as a lost CAS would, and counts one hop.
  taken    operations on a lane that another thread used last (a queue's two ends count apart)
  paper    (ln width + γ) / depth, the paper's bound on the hops of a lone thread
Every thread puts or gets with equal chance, behind a backlog.
`

func (r *report) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, method, r.Seed)
	for _, st := range r.Studies {
		fmt.Fprintf(&b, "\nSimulation: %s\n", st.title)
		t := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintln(t, "\tthreads\twidth×depth\thops\tpaper\tshifts\ttaken\t")
		for _, run := range st.Runs {
			fmt.Fprintf(t, "%s\t%d\t%d×%d\t%.4f\t%.4f\t%.5f\t%.3f\t\n",
				run.Structure, run.Threads, run.Width, run.Depth, run.Hops, paperHops(run.Width, run.Depth), run.Shifts, run.Takeovers)
		}
		_ = t.Flush() // b is in memory
	}
	return b.String()
}

func (r *report) plot(dir string) error {
	for _, st := range r.Studies {
		if err := st.figure().Save(filepath.Join(dir, "sim-"+st.Name+".svg")); err != nil {
			return err
		}
	}
	return nil
}

func (st *study) figure() panels.Figure {
	f := panels.Figure{Title: "Simulation: " + st.title}
	var row []*panels.Panel
	for _, run := range st.Runs {
		if title := run.column(); len(row) == 0 || row[len(row)-1].Title != title {
			row = append(row, &panels.Panel{Title: title, X: "width", Y: "hops / op (paper dashed)", LogY: true, Floor: 0.001})
		}
		if !slices.Contains(f.Keys, run.Curve) {
			f.Keys = append(f.Keys, run.Curve)
		}
		row[len(row)-1].Add(run.Curve, panels.Solid, float64(run.X), run.Hops)
		row[len(row)-1].Add(run.Curve, panels.Dashed, float64(run.X), paperHops(run.Width, run.Depth))
	}
	f.Rows = [][]*panels.Panel{row}
	return f
}

func (r *run) column() string {
	if r.Threads == 1 {
		return fmt.Sprintf("simulated %s, one thread", r.Structure)
	}
	return fmt.Sprintf("simulated %s, a thread a lane", r.Structure)
}
