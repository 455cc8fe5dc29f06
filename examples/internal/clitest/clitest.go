// Package clitest runs a graph program inside a test.
package clitest

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A Program is the Run method of a cli.Program.
type Program func(ctx context.Context, args []string, stdout, stderr io.Writer) int

// Run returns the program's exit status and output.
func (p Program) Run(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = p(t.Context(), args, &out, &errs)
	return status, out.String(), errs.String()
}

// A Report holds the JSON fields as they were written.
type Report map[string]json.RawMessage

// Number returns a numeric field.
func (r Report) Number(t *testing.T, name string) (x float64) {
	t.Helper()
	if err := json.Unmarshal(r[name], &x); err != nil {
		t.Fatalf("the field %s: %v", name, err)
	}
	return x
}

// Want checks fields, given as names and their exact text in turn.
func (r Report) Want(t *testing.T, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := string(r[pairs[i]]); got != pairs[i+1] {
			t.Errorf("%s is %s, want %s", pairs[i], got, pairs[i+1])
		}
	}
}

// Verify runs the program with -json and -verify, which must succeed.
func (p Program) Verify(t *testing.T, args ...string) (r Report) {
	t.Helper()
	status, stdout, stderr := p.Run(t, append([]string{"-json", "-verify"}, args...)...)
	if err := json.Unmarshal([]byte(stdout), &r); status != 0 || err != nil || strings.Count(stdout, "\n") != 1 {
		t.Fatalf("%q: status %d, %v\n%s%s", args, status, err, stdout, stderr)
	}
	return r
}

// Settings are flags that must not change an answer. A grain of 1 sends even a
// small graph through the ready-queue.
var Settings = []string{
	"-workers 2",
	"-workers 3 -grain 1 -k 0 -pin off",
	"-workers 8 -grain 40 -k 1000000 -policy lifo -pin node",
	"-workers 2 -grain 1 -k 100 -policy lifo",
	"-workers 1 -grain 1000000000 -k 7 -policy lifo -pin auto",
}

// VerifyEach calls Verify under each of Settings, and passes on the reports.
func (p Program) VerifyEach(t *testing.T, check func(Report), args ...string) {
	t.Helper()
	for _, setting := range Settings {
		check(p.Verify(t, append(strings.Fields(setting), args...)...))
		if t.Failed() {
			t.Fatalf("with %s %s", setting, strings.Join(args, " "))
		}
	}
}

// VerifyGenerated calls VerifyEach on connected graphs of 10,000 vertices.
func (p Program) VerifyGenerated(t *testing.T, check func(Report)) {
	t.Helper()
	for _, shape := range []string{"-vertices 10000 -seed 7", "-graph grid -rows 100 -columns 100", "-graph grid -rows 2500 -columns 4"} {
		p.VerifyEach(t, check, strings.Fields(shape)...)
	}
}

// WantCSV checks what the program writes for a graph.
func (p Program) WantCSV(t *testing.T, graph, want string, args ...string) {
	t.Helper()
	if status, got, stderr := p.Run(t, append(args, "-out", "-", File(t, graph))...); status != 0 || got != want {
		t.Errorf("status %d and\n%s%swant\n%s", status, got, stderr, want)
	}
}

// File writes a temporary file, and returns its path.
func File(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "graph.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
