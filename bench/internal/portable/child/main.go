// Child runs one trial of the stack for package portable.
package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/leeway/leeway/bench/internal/load"
	"github.com/leeway/leeway/bench/internal/portable"
	"github.com/leeway/leeway/bench/internal/trial"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run() error {
	var r portable.Request
	if err := json.NewDecoder(os.Stdin).Decode(&r); err != nil {
		return fmt.Errorf("reading the request: %w", err)
	}
	stack := load.Stack(r.Threads, r.K)
	// A short first trial starts the runtime's threads and grows the heap.
	if _, err := stack(trial.Spec{Tasks: 1 + r.Tasks/16}); err != nil {
		return err
	}
	s, err := stack(r.Spec)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(s)
}
