package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/leeway/leeway/bench/cores/internal/cell"
	"github.com/leeway/leeway/bench/cores/virtual"
	"github.com/leeway/leeway/bench/internal/output"
	"github.com/leeway/leeway/pool"
)

type options struct {
	output.Options
	loads   []cell.Load
	designs []cell.Design
	cores   []int
	k       int
	seeds   int
	check   bool
}

// errUsage stands for a mistake that the flag package has already reported.
var errUsage = errors.New("bad usage")

func parse(args []string, stderr io.Writer) (options, error) {
	o := options{loads: cell.Loads, designs: cell.Designs, cores: []int{2, 8, 32, 64, 128}}
	o.Progress = stderr
	var loadNames []string
	for _, l := range cell.Loads {
		loadNames = append(loadNames, l.Name)
	}
	f := flag.NewFlagSet("cores", flag.ContinueOnError)
	f.SetOutput(stderr)
	listFlag(f, &o.loads, "loads", fmt.Sprint("some of ", loadNames), cell.FindLoad)
	listFlag(f, &o.designs, "designs", fmt.Sprint("some of ", cell.Designs), func(s string) (cell.Design, bool) {
		return cell.Design(s), slices.Contains(cell.Designs, cell.Design(s))
	})
	listFlag(f, &o.cores, "cores", fmt.Sprint("numbers from 2 to ", virtual.MaxCores), func(s string) (int, bool) {
		n, err := strconv.Atoi(s)
		return n, err == nil && n >= 2 && n <= virtual.MaxCores
	})
	f.IntVar(&o.k, "k", pool.DefaultK, "k, for the designs fifo and lifo")
	f.IntVar(&o.seeds, "seeds", 5, "how many runs to take each median of")
	f.BoolVar(&o.check, "check", runtime.GOMAXPROCS(0) >= checkedCores, "also run the cells of two cores on this machine")
	f.BoolVar(&o.JSON, "json", false, "print JSON instead of tables")
	f.StringVar(&o.PlotDir, "plots", "", "draw cores.svg in this `folder`")
	if err := f.Parse(args); err != nil {
		return o, errors.Join(errUsage, err)
	}
	slices.Sort(o.cores)
	switch {
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q; to choose loads, use -loads", f.Arg(0))
	case o.seeds < 1:
		return o, fmt.Errorf("-seeds is %d; it must be at least 1", o.seeds)
	case o.k < 0:
		return o, fmt.Errorf("-k is %d; it must not be negative", o.k)
	}
	return o, nil
}

// listFlag defines a flag whose value replaces *list.
func listFlag[T any](f *flag.FlagSet, list *[]T, name, allowed string, parse func(string) (T, bool)) {
	f.Func(name, "a `list`, with commas, of "+allowed, func(value string) error {
		*list = nil
		words := strings.Split(value, ",")
		for i, word := range words {
			v, ok := parse(word)
			if !ok {
				return fmt.Errorf("want %s, not %q", allowed, word)
			}
			if !slices.Contains(words[:i], word) {
				*list = append(*list, v)
			}
		}
		return nil
	})
}
