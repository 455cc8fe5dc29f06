// Package cli is what the graph programs share: flags, reading, timing, checking
// and reporting. A program supplies its algorithm.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/leeway/leeway/examples/internal/graphfile"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/sched"
)

// Exit statuses, besides 0.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// A Program computes one value of type V for each vertex of a graph.
type Program[V comparable] struct {
	Name, Purpose string
	Weighted      bool   // it needs the weights, and takes -max-weight and -delta
	Sourced       bool   // it starts at a vertex, and takes -source
	Column        string // the CSV heading of a value
	WorkUnit      string // what Result.Work counts

	Parallel   func(context.Context, Input) (Result[V], error)
	Sequential func(Input) Values[V]
	Summarize  func(Input, []V) Summary
	// Cell formats the value of vertex v, which may be graphfile.NoIndex, and
	// whose own id is id.
	Cell func(in Input, values []V, v uint32, id string) string
}

// Input is a problem, and the settings to solve it with.
type Input struct {
	File   *graphfile.File
	Graph  *graph.Graph
	Source uint32
	Config sched.Config // Workers is positive
	Grain  int          // zero leaves the choice to the program
	Delta  float64      // likewise
}

// Values returns each vertex's value. It is called after the timing, so a search may
// keep them in another form.
type Values[V any] func() []V

// Ready returns values that need no such step.
func Ready[V any](values []V) Values[V] { return func() []V { return values } }

// Result is the outcome of a parallel run.
type Result[V any] struct {
	Values Values[V]
	Work   uint64
	Stats  sched.WorklistStats
}

// Summary is an answer in brief.
type Summary struct {
	Fields         []Field
	SequentialWork uint64
	Warning        string
}

// Main runs the program on the process's arguments, and exits.
func (p Program[V]) Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills
	os.Exit(p.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// Run runs the program, and returns its exit status.
func (p Program[V]) Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var o options
	flags := o.flags(p.Name, p.Weighted, p.Sourced)
	err := o.parse(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(stdout, "Usage: %s [flags] [FILE]\n\n%s\nFILE is a graph, or - for standard input. Without it a graph is generated.\n\n", p.Name, p.Purpose)
		flags.SetOutput(stdout)
		flags.PrintDefaults()
		return 0
	case err != nil:
		fmt.Fprintf(stderr, "%s: %v\nRun %s -help for the flags.\n", p.Name, err, p.Name)
		return exitUsage
	}
	switch err = p.run(ctx, &o, stdout, stderr); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintf(stderr, "%s: interrupted\n", p.Name)
		return exitInterrupted
	}
	fmt.Fprintf(stderr, "%s: %v\n", p.Name, err)
	return exitFailure
}

func (p Program[V]) run(ctx context.Context, o *options, stdout, stderr io.Writer) error {
	var out *output
	if o.out != "" { // first, so that a bad path does not cost a long run
		var err error
		if out, err = createOutput(o.out, o.path, stdout); err != nil {
			return err
		}
		defer out.discard()
		if out.file == nil { // the CSV has standard output
			stdout = stderr
		}
	}
	in, err := abandonable(ctx, func() (Input, error) { return o.load(p.Weighted, p.Sourced, stderr) })
	if err != nil {
		return err
	}

	start := settledNow()
	result, err := p.Parallel(ctx, in)
	if err != nil {
		return err
	}
	r := report{in: in, stats: result.Stats, elapsed: time.Since(start), work: result.Work, unit: p.WorkUnit, sourced: p.Sourced}
	values := result.Values()
	if r.verified = o.verify; o.verify {
		if r.sequential, err = abandonable(ctx, func() (time.Duration, error) { return p.verify(in, values) }); err != nil {
			return err
		}
	}
	if r.Summary = p.Summarize(in, values); r.Warning != "" {
		fmt.Fprintf(stderr, "%s: %s\n", in.File.Name, r.Warning)
	}
	if out != nil {
		cell := func(v uint32, id string) string { return p.Cell(in, values, v, id) }
		if err := out.write(ctx, in.File, p.Column, cell); err != nil {
			return err
		}
	}
	return r.print(stdout, o.json)
}

// verify returns the sequential algorithm's time, or the first disagreement.
func (p Program[V]) verify(in Input, got []V) (time.Duration, error) {
	start := settledNow()
	values := p.Sequential(in)
	elapsed := time.Since(start)
	want := values()
	for i := range want {
		if got[i] != want[i] {
			v, id := uint32(i), in.File.ID(uint32(i))
			return 0, fmt.Errorf("verification failed: vertex %s has %s %q, but the sequential algorithm gives %q",
				id, p.Column, p.Cell(in, got, v, id), p.Cell(in, want, v, id))
		}
	}
	return elapsed, nil
}

// settledNow starts a timing that does not pay for earlier garbage.
func settledNow() time.Time {
	runtime.GC()
	return time.Now()
}

// abandonable returns when f does or ctx ends. It is for steps that cannot be
// cancelled, such as a read from a terminal, and leave nothing to clean up.
func abandonable[T any](ctx context.Context, f func() (T, error)) (zero T, _ error) {
	var (
		value T
		done  = make(chan error, 1)
	)
	go func() {
		var err error
		value, err = f()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}
