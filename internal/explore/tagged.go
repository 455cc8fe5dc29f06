package explore

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// RunTagged runs the quick forms of the calling package's explored tests, in a
// second build with the given tags. pattern is as for "go test -run".
func RunTagged(t *testing.T, tags, pattern string) {
	t.Helper()
	if os.Getenv("LEEWAY_NO_EXPLORE") != "" {
		t.Skip("LEEWAY_NO_EXPLORE is set")
	}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the explorer has its own build, which -race does not change")
	}
	tool, err := exec.LookPath("go")
	if err != nil {
		t.Skip("the explorer needs the go command:", err)
	}
	// The test cache watches the files that a test opens, and those that were
	// compiled into it. The tagged ones were not.
	for _, path := range sources(t, tool, tags) {
		f, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		_ = f.Close()
	}
	cmd := exec.CommandContext(t.Context(), tool, "test", "-count=1", "-vet=off", "-tags", tags, "-run", pattern, ".")
	cmd.Env = append(os.Environ(), "LEEWAY_LONG=", "LEEWAY_SCHEDULE=")
	if out, err := cmd.CombinedOutput(); err != nil || bytes.Contains(out, []byte("no tests to run")) {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
}

// sources returns the paths in this module that the calling package's tests are
// built from under the tags. The folders are among them, so that a new file shows.
func sources(t *testing.T, tool, tags string) []string {
	t.Helper()
	const format = "{{if and .Module .Module.Main}}{{.Dir}}\n{{.Module.GoMod}}{{end}}"
	cmd := exec.CommandContext(t.Context(), tool, "list", "-deps", "-test", "-tags", tags, "-f", format, ".")
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", cmd, err)
	}
	listed := strings.Split(strings.TrimSpace(string(out)), "\n")
	slices.Sort(listed)
	var paths []string
	for _, path := range slices.Compact(listed) {
		paths = append(paths, path)
		if filepath.Base(path) == "go.mod" {
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range entries {
			if ext := filepath.Ext(e.Name()); ext == ".go" || ext == ".s" {
				paths = append(paths, filepath.Join(path, e.Name()))
			}
		}
	}
	return paths
}
