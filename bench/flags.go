package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/leeway/leeway/bench/internal/output"
	"github.com/leeway/leeway/sched"
)

type options struct {
	output.Options
	tuner, ksweep, offered, paper, sim bool

	filter  *regexp.Regexp
	only    []string
	rounds  int // zero leaves it to the mode
	workers int
	list    bool
	profile string
}

// errUsage stands for a mistake that the flag package has already reported.
var errUsage = errors.New("bad usage")

func parse(args []string, stderr io.Writer) (o options, err error) {
	o.Progress = stderr
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(stderr)
	f.BoolVar(&o.tuner, "tuner", false, "instead of the suite, set the tuned depth beside fixed ones")
	f.BoolVar(&o.ksweep, "ksweep", false, "instead of the suite, run the pool's workloads against k")
	f.BoolVar(&o.offered, "offered", false, "instead of the suite, run a service against offered load")
	f.BoolVar(&o.paper, "paper", false, "instead of the suite, repeat the paper's experiments")
	f.BoolVar(&o.sim, "sim", false, "instead of the suite, count simulated hops, beside the paper's bound")
	filter := f.String("run", "", "run only the workloads whose names match this `regexp`")
	only := f.String("only", "", "with -paper, run only these experiments and structures: a `list` such as threads,queue")
	f.IntVar(&o.rounds, "rounds", 0, fmt.Sprintf("how many interleaved rounds to run (default %d for the suite)", defaultRounds))
	f.IntVar(&o.workers, "workers", runtime.GOMAXPROCS(0), "workers in every pool; GOMAXPROCS is lowered to match")
	f.BoolVar(&o.JSON, "json", false, "print JSON instead of tables")
	f.BoolVar(&o.list, "list", false, "list the workloads, and run nothing")
	f.StringVar(&o.PlotDir, "plots", "", "draw SVG plots in this `folder`")
	f.StringVar(&o.profile, "cpuprofile", "", "write a CPU profile to this `file`, with the tags workload and entry")
	if err := f.Parse(args); err != nil {
		return o, errors.Join(errUsage, err)
	}
	var given []string
	f.Visit(func(f *flag.Flag) { given = append(given, f.Name) })

	switch {
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q; to choose workloads, use -run", f.Arg(0))
	case o.rounds < 1 && slices.Contains(given, "rounds"):
		return o, fmt.Errorf("-rounds is %d; it must be at least 1", o.rounds)
	case o.workers < 1 || o.workers > sched.MaxWorkers:
		return o, fmt.Errorf("-workers is %d; it must be from 1 to %d", o.workers, sched.MaxWorkers)
	case *only != "" && !o.paper:
		return o, errors.New("-only needs -paper; to choose workloads, use -run")
	case o.paper:
		err = refuse(given, "paper", "sim", "tuner", "ksweep", "offered", "run", "list")
	case o.sim:
		err = refuse(given, "sim", "tuner", "ksweep", "offered", "run", "list", "rounds", "workers")
	}
	if err != nil {
		return o, err
	}
	if *only != "" {
		o.only = strings.Split(*only, ",")
	}
	if o.filter, err = regexp.Compile(*filter); err != nil {
		return o, fmt.Errorf("-run: %w", err)
	}
	return o, nil
}

// refuse names a flag that was given, but that a mode would ignore.
func refuse(given []string, mode string, ignored ...string) error {
	for _, name := range ignored {
		if slices.Contains(given, name) {
			return fmt.Errorf("-%s cannot be used with -%s", name, mode)
		}
	}
	return nil
}
