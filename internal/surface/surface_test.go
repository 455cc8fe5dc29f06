package surface

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/leeway/leeway/"

var public = []string{"pool", "sched", "twod", "numa"}

func TestThePublicPackagesExposeNothingInternal(t *testing.T) {
	c := newChecker(t)
	var got []string
	for _, name := range public {
		got = append(got, leaks(c.checkDir(name))...)
	}
	// That field has been released, and so must stay.
	if want := []string{"sched.Worker.Scope: engine.Scope"}; !slices.Equal(got, want) {
		t.Errorf("the API exposes:\n%s\nwant only %q", strings.Join(got, "\n"), want)
	}
}

func TestEachWayOfLeakingIsFound(t *testing.T) {
	c := newChecker(t)
	for source, want := range map[string]bool{
		"type W engine.Worker":                                        true,
		"type W engine.Engine[int]":                                   true,
		"type W = engine.Worker":                                      true,
		"type W struct{ *engine.Worker }":                             true,
		"type W struct{ w }; type w struct{ *engine.Worker }":         true,
		"type W struct{ w }; type w = engine.Worker":                  true,
		"type W struct{ F map[int][]chan engine.Policy }":             true,
		"type W struct{}; func (*W) M(func() engine.Stats) {}":        true,
		"type W interface{ engine.Deferred }":                         true,
		"type W[T interface{ engine.Policy | int }] struct{}":         true,
		"func F[T engine.Job]() {}":                                   true,
		"func F() (_ w) { return }; type w struct{ F engine.Policy }": true,
		"var V box[engine.Policy]; type box[T any] struct{}":          true,
		"const C = engine.FIFO":                                       true,

		"type W struct{ w *engine.Worker }; func (W) m(engine.Job) {}": false,
		"type w struct{ F engine.Policy }":                             false,
		"const C = engine.MaxLevels; var E = engine.ErrClosed":         false,
	} {
		file := c.parse("p.go", []byte(`package p; import "`+module+`internal/engine"; `+source))
		if got := leaks(c.check("p", file)); (len(got) > 0) != want {
			t.Errorf("%s: found %q", source, got)
		}
	}
}

// A checker type-checks source against the compiler's export data.
type checker struct {
	t      *testing.T
	files  *token.FileSet
	config types.Config
}

func newChecker(t *testing.T) *checker {
	tool, err := exec.LookPath("go")
	if err != nil {
		t.Skip("this needs the go command:", err)
	}
	cmd := exec.CommandContext(t.Context(), tool, "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}")
	for _, name := range public {
		cmd.Args = append(cmd.Args, module+name)
	}
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", cmd, err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	files := token.NewFileSet()
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	return &checker{t, files, types.Config{Importer: importer.ForCompiler(files, "gc", open)}}
}

// checkDir reads the package's files itself, so that the test cache watches them.
func (c *checker) checkDir(name string) *types.Package {
	dir, err := build.ImportDir(filepath.Join("..", "..", name), 0)
	if err != nil {
		c.t.Fatal(err)
	}
	var files []*ast.File
	for _, file := range dir.GoFiles {
		path := filepath.Join(dir.Dir, file)
		source, err := os.ReadFile(path)
		if err != nil {
			c.t.Fatal(err)
		}
		files = append(files, c.parse(path, source))
	}
	return c.check(name, files...)
}

func (c *checker) parse(path string, source []byte) *ast.File {
	file, err := parser.ParseFile(c.files, path, source, parser.SkipObjectResolution)
	if err != nil {
		c.t.Fatal(err)
	}
	return file
}

func (c *checker) check(name string, files ...*ast.File) *types.Package {
	pkg, err := c.config.Check(module+name, c.files, files, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return pkg
}

// leaks lists where a user of pkg can reach something that is declared in internal/.
func leaks(pkg *types.Package) []string {
	w := walker{pkg: pkg, seen: map[*types.Named]bool{}}
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			w.walk(pkg.Name()+"."+name, pkg.Scope().Lookup(name).Type())
		}
	}
	return w.found
}

type walker struct {
	pkg   *types.Package
	seen  map[*types.Named]bool
	found []string
}

// leaked reports whether obj is internal, and records it if so.
func (w *walker) leaked(where string, obj types.Object) bool {
	internal := obj.Pkg() != nil && strings.HasPrefix(obj.Pkg().Path(), module+"internal/")
	if internal {
		w.found = append(w.found, where+": "+obj.Pkg().Name()+"."+obj.Name())
	}
	return internal
}

func (w *walker) walk(where string, t types.Type) {
	switch t := t.(type) {
	case *types.Alias:
		if !w.leaked(where, t.Obj()) {
			w.walkTypeParams(where, t.TypeParams())
			w.walk(where, t.Rhs())
		}
	case *types.Named:
		w.walkNamed(where, t)
	case *types.Struct:
		w.walkFields(where, t)
		w.walkMethods(where, types.NewPointer(t))
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			w.walk(where, embedded)
		}
		w.walkMethods(where, t)
	case *types.Union:
		for term := range t.Terms() {
			w.walk(where, term.Type())
		}
	case *types.Signature:
		w.walkTypeParams(where, t.TypeParams())
		w.walk(where, t.Params())
		w.walk(where, t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			w.walk(where, v.Type())
		}
	case *types.Map:
		w.walk(where, t.Key())
		w.walk(where, t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		w.walk(where, t.Elem())
	}
}

// walkNamed follows the package's unexported types too, since a user who is given a value
// of one can use its exported fields and methods.
func (w *walker) walkNamed(where string, t *types.Named) {
	if w.leaked(where, t.Obj()) {
		return
	}
	for arg := range t.TypeArgs().Types() {
		w.walk(where, arg)
	}
	if t = t.Origin(); t.Obj().Pkg() != w.pkg || w.seen[t] {
		return
	}
	w.seen[t] = true
	where = w.pkg.Name() + "." + t.Obj().Name()
	w.walkTypeParams(where, t.TypeParams())
	w.walk(where, t.Underlying())
	w.walkMethods(where, types.NewPointer(t))
}

func (w *walker) walkTypeParams(where string, params *types.TypeParamList) {
	for param := range params.TypeParams() {
		w.walk(where, param.Constraint())
	}
}

func (w *walker) walkFields(where string, t *types.Struct) {
	for field := range t.Fields() {
		switch {
		case w.leaked(where, field): // even if unexported: the struct is an internal one, renamed
		case field.Exported():
			w.walk(where+"."+field.Name(), field.Type())
		case field.Embedded(): // its fields are promoted, and walkMethods sees its methods
			embedded := field.Type()
			if p, ok := embedded.Underlying().(*types.Pointer); ok {
				embedded = p.Elem()
			}
			if s, ok := embedded.Underlying().(*types.Struct); ok && s != t {
				w.walkFields(where, s)
			}
		}
	}
}

func (w *walker) walkMethods(where string, t types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		if m := method.Obj(); m.Exported() && !w.leaked(where, m) {
			w.walk(where+"."+m.Name(), m.Type())
		}
	}
}
