package explore

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"
)

// RunTagged runs the quick forms of the calling package's explored tests, in a
// second build with the given tags. pattern is as for "go test -run". dirs are
// the folders, besides the package's own, that hold files for those tags.
func RunTagged(t *testing.T, tags, pattern string, dirs ...string) {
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
	for _, dir := range append(dirs, ".") {
		entries, err := os.ReadDir(dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range entries {
			if filepath.Ext(e.Name()) != ".go" {
				continue
			}
			if _, err := os.ReadFile(filepath.Join(dir, e.Name())); err != nil {
				t.Fatal(err)
			}
		}
	}
	cmd := exec.CommandContext(t.Context(), tool, "test", "-count=1", "-vet=off", "-tags", tags, "-run", pattern, ".")
	cmd.Env = append(os.Environ(), "LEEWAY_LONG=", "LEEWAY_SCHEDULE=")
	if out, err := cmd.CombinedOutput(); err != nil || bytes.Contains(out, []byte("no tests to run")) {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
}
