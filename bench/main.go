// Bench sets leeway beside other ways to run tasks in Go. From the repository's root:
//
//	go -C bench run .                       the suite, in about three minutes
//	go -C bench run . -run tree -rounds 21  some of it, more closely; -list has the names
//	go -C bench run . -tuner                the tuned depth beside fixed ones
//	go -C bench run . -ksweep               the pool against k
//	go -C bench run . -offered -rounds 1    a service against offered load
//	go -C bench run . -paper                the paper's experiments
//	go -C bench run . -sim                  simulated hops, beside the paper's bound
//	go -C bench run ./cores                 the pool on a simulated large machine
//	go -C bench test -bench . -count 10     the suite's workloads, for benchstat
//
// To profile one entry with nothing else running, name it as a benchmark:
//
//	go -C bench test -run '^$' -bench '/=keys$/=leeway$' -cpuprofile cpu.prof
//
// A run fails if any task is lost or runs twice, and never because of a time.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"

	"github.com/leeway/leeway/bench/internal/paper"
	"github.com/leeway/leeway/bench/internal/sim"
)

func main() {
	switch err := run(os.Args[1:], os.Stdout, os.Stderr); {
	case err == nil, errors.Is(err, flag.ErrHelp):
	case errors.Is(err, errUsage):
		os.Exit(2)
	default:
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string, out, progress io.Writer) (err error) {
	o, err := parse(args, progress)
	if err != nil {
		return err
	}
	if o.PlotDir != "" { // fail now rather than after the run
		if err := os.MkdirAll(o.PlotDir, 0o755); err != nil {
			return fmt.Errorf("-plots: %w", err)
		}
	}
	if o.profile != "" {
		f, createErr := os.Create(o.profile)
		if createErr != nil {
			return fmt.Errorf("-cpuprofile: %w", createErr)
		}
		defer func() { err = errors.Join(err, f.Close()) }()
		if err := pprof.StartCPUProfile(f); err != nil {
			return fmt.Errorf("-cpuprofile: %w", err)
		}
		defer pprof.StopCPUProfile()
	}
	// The go statement has no worker limit, and must not get more cores than the pools.
	if o.workers < runtime.GOMAXPROCS(0) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(o.workers))
	}
	switch {
	case o.paper:
		return paper.Run(out, paper.Options{Options: o.Options, Rounds: o.rounds, Only: o.only})
	case o.sim:
		return sim.Run(out, o.Options)
	default:
		return runSuite(o, out)
	}
}
