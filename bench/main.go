// Bench sets leeway beside other ways to run tasks in Go. From the repository's root:
//
//	go -C bench run .                      the suite, in about a minute
//	go -C bench run . -run tree -rounds 21 some of it, more closely
//	go -C bench run . -list                the workloads' names
//	go -C bench test -bench . -count 10    the same workloads, for benchstat
//
// A missed target is reported, and is not an error. A task that did not run is.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"

	"github.com/leeway/leeway/sched"
)

type options struct {
	filter          *regexp.Regexp
	rounds, workers int
	json, list      bool
	profile         string
}

// errUsage stands for a mistake that the flag package has already reported.
var errUsage = errors.New("bad usage")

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

func run(args []string, out, progress io.Writer) error {
	o, err := parse(args, progress)
	if err != nil {
		return err
	}
	// The go statement has no worker limit, and must not get more cores than the pools.
	if o.workers < runtime.GOMAXPROCS(0) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(o.workers))
	}
	return runSuite(o, out, progress)
}

func parse(args []string, stderr io.Writer) (o options, err error) {
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(stderr)
	filter := f.String("run", "", "run only the workloads whose names match this `regexp`")
	f.IntVar(&o.rounds, "rounds", 9, "how many interleaved rounds to run")
	f.IntVar(&o.workers, "workers", runtime.GOMAXPROCS(0), "workers in every pool; GOMAXPROCS is lowered to match")
	f.BoolVar(&o.json, "json", false, "print JSON, with every round's figures")
	f.BoolVar(&o.list, "list", false, "list the workloads, and run nothing")
	f.StringVar(&o.profile, "cpuprofile", "", "write a CPU profile to this `file`; samples are labelled by workload and entry")
	if err := f.Parse(args); err != nil {
		return o, errors.Join(errUsage, err)
	}
	switch {
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q; to choose workloads, use -run", f.Arg(0))
	case o.rounds < 1:
		return o, fmt.Errorf("-rounds is %d; it must be at least 1", o.rounds)
	case o.workers < 1 || o.workers > sched.MaxWorkers:
		return o, fmt.Errorf("-workers is %d; it must be from 1 to %d", o.workers, sched.MaxWorkers)
	}
	if o.filter, err = regexp.Compile(*filter); err != nil {
		return o, fmt.Errorf("-run: %w", err)
	}
	return o, nil
}
