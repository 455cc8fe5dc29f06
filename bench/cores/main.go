// Cores runs the real pool on a simulated machine of up to 128 cores, and names the cache lines
// and locks that limit it. From the repository's root:
//
//	go -C bench run ./cores                          everything
//	go -C bench run ./cores -loads keys -cores 64    some of it
//
// It finds serial points. It does not predict any machine's speed.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/leeway/leeway/bench/internal/output"
)

func main() {
	switch err := run(os.Args[1:], os.Stdout, os.Stderr); {
	case err == nil, errors.Is(err, flag.ErrHelp):
	case errors.Is(err, errUsage):
		os.Exit(2)
	default:
		fmt.Fprintln(os.Stderr, "cores:", err)
		os.Exit(1)
	}
}

func run(args []string, out, progress io.Writer) error {
	o, err := parse(args, progress)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "leeway-cores")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is only a temporary folder
	t, err := measure(o, dir)
	if err != nil {
		return err
	}
	return output.Write(out, o.Options, t, t.text, t.plot)
}
