package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const program = `package main

const start = 1

func next(n int) (sum int) {
	defer func() { print(sum) }()
	step, sum := 1, n
	defer func() { _ = recover() }()
	sum += step
	panic(0)
}

func main() {
	next(start)
	print("!")
}
`

func TestWovenProgramActsAsTheChosenMutant(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program")
	}
	dir := t.TempDir()
	folder := func(name, old, with string) string {
		path := filepath.Join(dir, name)
		if err := os.Mkdir(path, 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(path, "main.go"), []byte(strings.Replace(program, old, with, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	tree, constant := folder("tree", "", ""), folder("constant", "start = 1", "start = 5")
	if _, fits, err := read(tree, constant); fits || err != nil {
		t.Errorf("a changed constant fits = %v, with the error %v", fits, err)
	}
	if err := run(tree, []string{folder("minus", "+=", "-="), folder("twice", ":= 1", ":= 2"), folder("quiet", `print("!")`, "")}); err != nil {
		t.Fatal(err)
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", "woven.exe", "main.go", "woven.go")
	build.Dir = tree
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for mutant, want := range map[string]string{"": "2!", "minus": "0!", "twice": "3!", "quiet": "2"} {
		cmd := exec.CommandContext(t.Context(), filepath.Join(tree, "woven.exe"))
		cmd.Env = append(os.Environ(), "LEEWAY_MUTANT="+mutant)
		if got, err := cmd.CombinedOutput(); string(got) != want || err != nil {
			t.Errorf("as mutant %q it prints %q, with the error %v; want %q", mutant, got, err, want)
		}
	}
}
