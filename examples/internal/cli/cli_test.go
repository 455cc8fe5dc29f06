package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/leeway/leeway/examples/internal/clitest"
	"github.com/leeway/leeway/sched"
)

// degrees is a program that counts each vertex's arcs.
func degrees() Program[int] {
	count := func(in Input) []int {
		values := make([]int, in.Graph.NumVertices())
		for v := range values {
			values[v] = len(in.Graph.Neighbors(uint32(v)))
		}
		return values
	}
	return Program[int]{
		Name: "degrees", Column: "degree", Weighted: true, Sourced: true,
		Sequential: func(in Input) Values[int] { return Ready(count(in)) },
		Parallel: func(ctx context.Context, in Input) (Result[int], error) {
			stats, err := sched.Worklist[int]{Config: in.Config, Visit: func(*sched.Visit[int], []int) {}}.Run(ctx, 0)
			return Result[int]{Values: Ready(count(in)), Stats: stats}, err
		},
		Summarize: func(_ Input, values []int) Summary { return Summary{Fields: []Field{{"first_degree", values[0]}}} },
		Cell:      func(_ Input, values []int, v uint32, _ string) string { return strconv.Itoa(values[v]) },
	}
}

const (
	triangle    = "1 2\n1 3\n2 3\n"
	triangleCSV = "vertex,degree\n1,2\n2,1\n3,0\n"
)

func wantFailure(t *testing.T, p clitest.Program, want int, message string, args ...string) {
	t.Helper()
	if status, stdout, stderr := p.Run(t, args...); status != want || stdout != "" || !strings.Contains(stderr, message) {
		t.Errorf("%q: status %d, %q, %q; want %d and %q", args, status, stdout, stderr, want, message)
	}
}

// wantOnly checks that path has the content, and nothing lies beside it.
func wantOnly(t *testing.T, path, want string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if all, _ := os.ReadDir(filepath.Dir(path)); string(got) != want || len(all) != 1 {
		t.Errorf("the folder has %v, and the file %q; want only %q", all, got, want)
	}
}

func TestFlagsGoOnEitherSideOfTheFile(t *testing.T) {
	p, file := clitest.Program(degrees().Run), clitest.File(t, triangle)
	p.Verify(t, "-k", "5", file, "-workers=3", "--policy", "LIFO", "-pin", "off", "-source", "2").
		Want(t, "k", "5", "workers", "3", "policy", `"lifo"`, "pinning", `"off"`, "source", `"2"`, "first_degree", "2")
	p.Verify(t, file, "-header", "yes", "-format", "edgelist").Want(t, "edges", "2")
	wantFailure(t, p, exitUsage, "want one file", "--", file, "-json")
}

func TestTheTextReportAndHelpSayWhatThereIs(t *testing.T) {
	for args, words := range map[string][]string{
		"-vertices 9 -verify": {"9 vertices", "topology", "width", "depth", "bound", "first degree", "time", "agrees"},
		"-h":                  {"Usage: degrees", "-source", "fifo|lifo"},
	} {
		status, stdout, _ := clitest.Program(degrees().Run).Run(t, strings.Fields(args)...)
		for _, word := range words {
			if status != 0 || !strings.Contains(stdout, word) {
				t.Errorf("%s: status %d, and no %q in\n%s", args, status, word, stdout)
			}
		}
	}
}

func TestABadFlagIsNamed(t *testing.T) {
	for _, args := range []string{
		"-k -1", "-k x", "-workers -1", "-workers 9999999", "-policy random", "-pin yes", "-delta 0", "-delta NaN", "-header maybe",
		"-format xml", "-graph tree", "-vertices 0", "-rows 5", "-degree 2 -graph grid", "-seed 2 file", "-header no", "-from 1", "-to= file", "-out=", "-nope",
	} {
		fields := strings.Fields(args)
		wantFailure(t, degrees().Run, exitUsage, strings.TrimSuffix(fields[0], "="), fields...)
	}
}

func TestEachGeneratorTakesItsOwnSizes(t *testing.T) {
	p := clitest.Program(degrees().Run)
	p.Verify(t, "-vertices", "11").Want(t, "vertices", "11", "edges", "30")
	p.Verify(t, "-graph", "kronecker", "-scale", "5").Want(t, "vertices", "32", "edges", "512")
	p.Verify(t, "-degree", "2", "-scale", "4", "-graph", "kronecker", "-seed", "3").
		Want(t, "graph", `"Kronecker graph of scale 4 (seed 3)"`, "vertices", "16", "edges", "32")
	for args, message := range map[string]string{
		"-scale 5":                     "-scale needs -graph kronecker; -graph powerlaw takes -vertices and -degree",
		"-graph kronecker -vertices 9": "-vertices needs -graph powerlaw; -graph kronecker takes -scale and -degree",
		"-graph grid -degree 9":        "-degree needs -graph powerlaw or kronecker; -graph grid takes -rows and -columns",
		"-graph kronecker -rows 9":     "-rows needs -graph grid",
		"-graph kronecker -scale 0":    "-scale: want a whole number from 1 to 29",
		"-graph kronecker -scale 30":   "-scale: want a whole number from 1 to 29",
		"-graph kronecker -degree 0":   "-degree: want a whole number from 1",
		"-scale 5 file":                "-scale is for a generated graph",
	} {
		wantFailure(t, p, exitUsage, message, strings.Fields(args)...)
	}
	wantFailure(t, p, exitFailure, "scale 26 and degree 16 exceeds the limit", "-graph", "kronecker", "-scale", "26")
}

func TestBadInputGivesItsCause(t *testing.T) {
	wantFailure(t, degrees().Run, exitFailure, "graph.txt:2: ", clitest.File(t, "p sp 2 1\na 1 3 1\n"))
	wantFailure(t, degrees().Run, exitFailure, `"9" is not in the graph`, clitest.File(t, triangle), "-source", "9")
	wantFailure(t, degrees().Run, exitFailure, "absent.txt", filepath.Join(t.TempDir(), "absent.txt"))
}

func TestAMismatchFailsAndKeepsTheOldOutput(t *testing.T) {
	p, out := degrees(), clitest.File(t, "old")
	p.Sequential = func(Input) Values[int] { return Ready([]int{2, 7, 0}) }
	wantFailure(t, p.Run, exitFailure, `vertex 2 has degree "1", but the sequential algorithm gives "7"`, "-verify", "-out", out, clitest.File(t, triangle))
	wantOnly(t, out, "old")
}

func TestAnInterruptedWriteKeepsTheOldOutput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p, out := degrees(), clitest.File(t, "old")
	p.Cell = func(Input, []int, uint32, string) string { cancel(); return "" }
	if status := p.Run(ctx, []string{"-out", out, clitest.File(t, triangle)}, io.Discard, io.Discard); status != exitInterrupted {
		t.Errorf("status %d", status)
	}
	wantOnly(t, out, "old")
}

func TestOutputReplacesAFileButNeverTheInput(t *testing.T) {
	p, in, out := clitest.Program(degrees().Run), clitest.File(t, triangle), clitest.File(t, "old")
	p.Verify(t, in, "-out", out)
	wantOnly(t, out, triangleCSV)
	if info, err := os.Stat(out); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file's permissions were not kept: %v, %v", info, err)
	}

	wantFailure(t, p, exitFailure, "it is the input", in, "-out", in)
	for _, link := range []func(string, string) error{os.Link, os.Symlink} {
		if alias := filepath.Join(t.TempDir(), "alias"); link(in, alias) == nil {
			wantFailure(t, p, exitFailure, "it is the input", in, "-out", alias)
		}
	}
	wantOnly(t, in, triangle)
	wantFailure(t, p, exitFailure, "cannot write", in, "-out", filepath.Join(t.TempDir(), "absent", "out.csv"))
	wantFailure(t, p, exitFailure, "cannot write", in, "-out", t.TempDir())
}

func TestOutputToWhereStandardOutputGoesMovesTheReport(t *testing.T) {
	path := clitest.File(t, "")
	stdout, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	status := degrees().Run(t.Context(), []string{"-out", path, clitest.File(t, triangle)}, stdout, &stderr)
	if err := stdout.Close(); err != nil || status != 0 || !strings.Contains(stderr.String(), "topology") {
		t.Errorf("status %d, %v, %q", status, err, stderr.String())
	}
	wantOnly(t, path, triangleCSV)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestAWriteErrorIsReported(t *testing.T) {
	for _, args := range []string{"-vertices 9", "-vertices 9 -out -"} {
		var stderr strings.Builder
		if status := degrees().Run(t.Context(), strings.Fields(args), fullDisk{}, &stderr); status != exitFailure || !strings.Contains(stderr.String(), "no space") {
			t.Errorf("%s: status %d, %q", args, status, stderr.String())
		}
	}
}

func TestNoNameBecomesAFormula(t *testing.T) {
	for name, want := range map[string]string{
		"Rome": "Rome", "": "", "-12": "-12", "a-b": "a-b", "1e-07": "1e-07",
		"=1+1": "'=1+1", "+1": "'+1", "-1+1": "'-1+1", "-": "'-", "@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "＝1": "'＝1",
		"\t=1": "\"'\t=1\"", "a;=1": `"a;=1"`, `say "a,b"`: `"say ""a,b"""`, "a\n=1": "\"a\n=1\"",
	} {
		if got := escape(name); got != want {
			t.Errorf("%q became %q, want %q", name, got, want)
		}
	}
}
