package explore

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
)

func TestSourcesFollowTheImportsOfTaggedTests(t *testing.T) {
	tool, err := exec.LookPath("go")
	if err != nil {
		t.Skip(err)
	}
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(root, fstest.MapFS{
		"go.mod":           {Data: []byte("module m\n")},
		"top/top_test.go":  {Data: []byte("//go:build tagged\n\npackage top\n\nimport _ \"m/near\"\n")},
		"near/near.go":     {Data: []byte("package near\n\nimport _ \"m/far\"\n")},
		"far/far.go":       {Data: []byte("package far\n")},
		"far/far.s":        {},
		"unused/unused.go": {Data: []byte("package unused\n")},
	}); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(root, "top"))
	t.Setenv("GOWORK", "off")

	want := []string{"far", "far/far.go", "far/far.s", "go.mod", "near", "near/near.go", "top", "top/top_test.go"}
	for i, name := range want {
		want[i] = filepath.Join(root, name)
	}
	if got := sources(t, tool, "tagged"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
