package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/leeway/leeway/bench/cores/internal/cell"
	"github.com/leeway/leeway/bench/cores/internal/rewrite"
	"github.com/leeway/leeway/bench/cores/virtual"
)

// checkedCores is the size at which the simulation is set beside real runs.
const checkedCores = 2

// A table has a row for each load, number of cores and design, in that order.
type table []*row

// A row is a cell's simulated runs. What has no range is from the median run.
type row struct {
	Load           string          `json:"load"`
	Design         cell.Design     `json:"design"`
	Cores          int             `json:"cores"`
	TasksPerSecond float64         `json:"tasks_per_second"`
	Min            float64         `json:"min_tasks_per_second"`
	Max            float64         `json:"max_tasks_per_second"`
	Round          float64         `json:"round_seconds,omitempty"`
	RelaxedAfter   float64         `json:"relaxed_after_seconds,omitempty"`
	Real           float64         `json:"real_tasks_per_second,omitempty"` // the best of as many real runs
	Limits         virtual.Profile `json:"limits"`
}

// measure runs every cell, and builds its programs in dir.
func measure(o options, dir string) (t table, err error) {
	overlay, err := rewrite.Overlay(dir)
	if err != nil {
		return nil, err
	}
	simulator, err := buildChild(filepath.Join(dir, "simulated"), "-overlay", overlay)
	if err != nil {
		return nil, err
	}
	for _, load := range o.loads {
		fmt.Fprintln(o.Progress, "simulating", load.Name)
		first := len(t)
		for _, cores := range o.cores {
			for _, design := range o.designs {
				t = append(t, &row{Load: load.Name, Design: design, Cores: cores})
			}
		}
		if err := t[first:].simulate(simulator, o); err != nil {
			return nil, err
		}
	}
	if o.check && slices.Contains(o.cores, checkedCores) {
		fmt.Fprintln(o.Progress, "checking against this machine")
		err = t.check(dir, o)
	}
	return t, err
}

func (r *row) spec(o options, seed int) cell.Spec {
	return cell.Spec{Load: r.Load, Design: r.Design, Cores: r.Cores, K: o.k, Seed: uint64(seed + 1)}
}

func (t table) simulate(simulator child, o options) error {
	g, ctx := errgroup.WithContext(context.Background())
	g.SetLimit(runtime.GOMAXPROCS(0))
	results := make([][]cell.Result, len(t))
	for i, r := range t {
		results[i] = make([]cell.Result, o.seeds)
		for seed := range o.seeds {
			g.Go(func() (err error) {
				results[i][seed], err = simulator.run(ctx, r.spec(o, seed))
				return err
			})
		}
	}
	err := g.Wait()
	for i, r := range t {
		r.summarize(results[i])
	}
	return err
}

func (r *row) summarize(runs []cell.Result) {
	slices.SortFunc(runs, func(a, b cell.Result) int { return cmp.Compare(a.TasksPerSecond, b.TasksPerSecond) })
	median := runs[(len(runs)-1)/2]
	r.TasksPerSecond, r.Min, r.Max = median.TasksPerSecond, runs[0].TasksPerSecond, runs[len(runs)-1].TasksPerSecond
	r.Round, r.RelaxedAfter, r.Limits = median.Round.Seconds(), median.RelaxedAfter.Seconds(), median.Profile
}

// check keeps the best real run, since whatever else the machine does can only slow one down. It
// leaves out the loads with rounds, which at two cores are one wake-up of a thread.
func (t table) check(dir string, o options) error {
	program, err := buildChild(filepath.Join(dir, "real"))
	if err != nil {
		return err
	}
	for seed := range o.seeds {
		for _, r := range t {
			if r.Cores != checkedCores || r.Round != 0 {
				continue
			}
			spec := r.spec(o, seed)
			spec.Real = true
			result, err := program.run(context.Background(), spec)
			if err != nil {
				return err
			}
			r.Real = max(r.Real, result.TasksPerSecond)
		}
	}
	return nil
}

// A child is the path of a program that runs one cell.
type child string

func buildChild(path string, flags ...string) (child, error) {
	path += ".exe" // which Windows needs
	args := slices.Concat([]string{"build", "-o", path}, flags, []string{"github.com/leeway/leeway/bench/cores/internal/child"})
	if out, err := exec.Command("go", args...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return child(path), nil
}

func (c child) run(ctx context.Context, s cell.Spec) (r cell.Result, err error) {
	arg, err := json.Marshal(s)
	if err != nil {
		return r, err
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, string(c), string(arg))
	cmd.Stderr = &stderr
	if !s.Real { // with one allocator, a seed nearly always gives the same addresses
		cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	}
	out, err := cmd.Output()
	if err != nil {
		return r, fmt.Errorf("%s: %w\n%s", arg, err, &stderr)
	}
	err = json.Unmarshal(out, &r)
	return r, err
}
