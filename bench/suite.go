package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/machine"
	"github.com/leeway/leeway/bench/internal/output"
	"github.com/leeway/leeway/bench/internal/portable"
	"github.com/leeway/leeway/bench/internal/report"
	"github.com/leeway/leeway/bench/internal/trial"
)

const defaultRounds = 9

func runSuite(o options, out io.Writer) error {
	stacks := new(portable.Comparison)
	defer stacks.Close()
	workloads := choose(o, stacks)
	workloads = slices.DeleteFunc(workloads, func(w trial.Workload) bool { return !o.filter.MatchString(w.Name) })
	if len(workloads) == 0 {
		return fmt.Errorf("-run %q matches no workload; -list names them", o.filter)
	}
	if o.list {
		for _, w := range workloads {
			fmt.Fprintf(out, "%-22s %s\n", w.Name, w.Title)
		}
		return nil
	}
	r, err := measure(o, workloads)
	if err != nil {
		return err
	}
	return output.Write(out, o.Options, r, r.Text, r.Plot)
}

// choose returns the workloads of the modes that the flags ask for.
func choose(o options, stacks *portable.Comparison) (workloads []trial.Workload) {
	if o.tuner {
		workloads = load.Tuner(o.workers)
	}
	if o.ksweep {
		workloads = append(workloads, load.Sweep(o.workers)...)
	}
	if o.offered {
		workloads = append(workloads, load.Offered()...)
	}
	if workloads == nil {
		workloads = append(load.Suite(o.workers), stacks.Workload(o.workers))
	}
	return workloads
}

// measure runs the workloads, and times a move between cores around every round.
func measure(o options, workloads []trial.Workload) (r report.Report, err error) {
	o.rounds = cmp.Or(o.rounds, defaultRounds)
	r = report.Report{Machine: machine.Describe(), Workers: o.workers, Rounds: o.rounds}
	probe := func() {
		if ns, ok := machine.CoreLatency(); ok {
			r.CoreLatency = append(r.CoreLatency, ns)
		}
	}
	start := time.Now()
	probe()
	r.Workloads, err = trial.Runner{Rounds: o.rounds, Progress: o.Progress, AfterRound: probe}.Run(workloads)
	r.Seconds = time.Since(start).Seconds()
	return r, err
}
