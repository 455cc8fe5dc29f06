package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/machine"
	"github.com/leeway/leeway/bench/internal/report"
	"github.com/leeway/leeway/bench/internal/trial"
)

func runSuite(o options, out, progress io.Writer) error {
	workloads := load.Targets(o.workers)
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
	r, err := measure(o, workloads, progress)
	if err != nil {
		return err
	}
	if o.json {
		return r.WriteJSON(out)
	}
	return r.WriteText(out)
}

func measure(o options, workloads []trial.Workload, progress io.Writer) (r report.Report, err error) {
	if o.profile != "" {
		f, createErr := os.Create(o.profile)
		if createErr != nil {
			return r, fmt.Errorf("-cpuprofile: %w", createErr)
		}
		defer func() { err = errors.Join(err, f.Close()) }()
		if err := pprof.StartCPUProfile(f); err != nil {
			return r, fmt.Errorf("-cpuprofile: %w", err)
		}
		defer pprof.StopCPUProfile()
	}
	r = report.Report{Machine: machine.Describe(), Workers: o.workers, Rounds: o.rounds}
	probe := func() {
		if ns, ok := machine.CoreLatency(); ok {
			r.CoreLatency = append(r.CoreLatency, ns)
		}
	}
	start := time.Now()
	probe()
	r.Workloads, err = trial.Runner{Rounds: o.rounds, Progress: progress, AfterRound: probe}.Run(workloads)
	r.Seconds = time.Since(start).Seconds()
	return r, err
}
