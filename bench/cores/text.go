package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/leeway/leeway/bench/cores/internal/cell"
	"github.com/leeway/leeway/bench/cores/virtual"
)

const heading = `SIMULATION, with no collector, prefetching or SMT. It finds serial points, and predicts no machine.
Each cell has the median of its seeds, and their range. Of the median run of each large cell:
  relaxed  when the tuner first gave the ready-queue several lanes
  lines    the share of the time for which a cache line was in transit; near 1, it is a serial point
  stalls   the mean number of cores that were waiting for a field, on whichever line
  locks    the mean number of goroutines that were waiting for a lock
`

// largeFrom is the least number of cores whose limits are shown, unless all the cells are smaller.
const largeFrom = 64

// runsOf splits t wherever key changes.
func runsOf[K comparable](t table, key func(*row) K) (runs []table) {
	for i, r := range t {
		if i == 0 || key(r) != key(t[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], r)
	}
	return runs
}

func (t table) byLoad() []table  { return runsOf(t, func(r *row) string { return r.Load }) }
func (t table) byCores() []table { return runsOf(t, func(r *row) int { return r.Cores }) }

func (t table) text() string {
	var b strings.Builder
	b.WriteString(heading)
	for _, rows := range t.byLoad() {
		load, _ := cell.FindLoad(rows[0].Load)
		fmt.Fprintf(&b, "\n%s: %s (%s)\n", load.Name, load.Title, rows[0].unit())
		writeGrid(&b, "cores", rows.byCores(), func(r *row) any { return r.Cores }, (*row).summary)
		for _, r := range rows {
			if r.Cores >= min(largeFrom, rows[len(rows)-1].Cores) {
				r.writeLimits(&b)
			}
		}
	}
	slices.DeleteFunc(slices.Clone(t), func(r *row) bool { return r.Real == 0 }).writeErrors(&b)
	return b.String()
}

// writeGrid writes a line for each of lines, and a column for each design.
func writeGrid(b *strings.Builder, corner string, lines []table, label func(*row) any, content func(*row) string) {
	w := tabwriter.NewWriter(b, 0, 0, 3, ' ', 0)
	fmt.Fprint(w, "  ", corner)
	for _, r := range lines[0] {
		fmt.Fprint(w, "\t", r.Design)
	}
	for _, rows := range lines {
		fmt.Fprint(w, "\n  ", label(rows[0]))
		for _, r := range rows {
			fmt.Fprint(w, "\t", content(r))
		}
	}
	fmt.Fprintln(w)
	_ = w.Flush() // b is in memory
}

func (r *row) unit() string {
	if r.Round != 0 {
		return "simulated ms"
	}
	return "simulated million tasks a second"
}

// inUnit converts a rate to the row's unit.
func (r *row) inUnit(tasksPerSecond float64) float64 {
	if r.Round != 0 {
		return 1e3 * r.Round * r.TasksPerSecond / tasksPerSecond
	}
	return tasksPerSecond / 1e6
}

func (r *row) summary() string {
	a, b := r.inUnit(r.Min), r.inUnit(r.Max)
	return fmt.Sprintf("%.3g (%.3g–%.3g)", r.inUnit(r.TasksPerSecond), min(a, b), max(a, b))
}

func (r *row) writeLimits(w io.Writer) {
	fmt.Fprintf(w, "  %s, %d cores", r.Design, r.Cores)
	if r.RelaxedAfter != 0 {
		fmt.Fprintf(w, ", relaxed after %.2f ms", 1e3*r.RelaxedAfter)
	}
	fmt.Fprintln(w)
	writeCosts(w, "lines ", r.Limits.Lines)
	writeCosts(w, "stalls", r.Limits.Stalls)
	writeCosts(w, "locks ", r.Limits.Locks)
}

func writeCosts(w io.Writer, label string, costs []virtual.Cost) {
	var parts []string
	for _, c := range costs {
		parts = append(parts, fmt.Sprintf("%.2f %s", c.Mean, c.Name))
	}
	if parts != nil {
		fmt.Fprintf(w, "    %s  %s\n", label, strings.Join(parts, ", "))
	}
}

// writeErrors is for rows that have real runs.
func (t table) writeErrors(b *strings.Builder) {
	if len(t) == 0 {
		return
	}
	fmt.Fprintf(b, "\nThe simulation's error at %d cores, against the best real run (in million tasks a second)\n", checkedCores)
	near := 0
	writeGrid(b, "load", t.byLoad(), func(r *row) any { return r.Load }, func(r *row) string {
		excess := r.TasksPerSecond/r.Real - 1
		if math.Abs(excess) <= 0.25 {
			near++
		}
		return fmt.Sprintf("%+.0f%% (%.3g)", 100*excess, r.Real/1e6)
	})
	fmt.Fprintf(b, "  %d of %d are within a quarter.\n", near, len(t))
}
