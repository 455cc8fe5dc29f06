// Package rewrite makes a copy of the library that runs on package virtual, for go build's
// -overlay flag. Every line keeps its number, so a panic's trace fits the real source.
package rewrite

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	library     = "github.com/leeway/leeway/"
	virtualPath = library + "bench/cores/virtual"
	atomPath    = library + "internal/atom"
)

// signalFile replaces atom's signal.go, whose channel would block the whole machine. A Signal must
// still be one word that can be nil. No load gives up a wait, so Wait ignores done.
const signalFile = `package atom

import "` + virtualPath + `"

type Signal func() *virtual.Chan[struct{}]

func NewSignal() Signal {
	c := virtual.NewSignal()
	return func() *virtual.Chan[struct{}] { return c }
}

func (s Signal) Send()                { s().TrySend(struct{}{}) }
func (s Signal) Wait(<-chan struct{}) { s().Receive() }

func Ended(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

type Timer interface{ Stop() bool }
`

// A listedPackage is what go list says of a package.
type listedPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
}

// simulated leaves out package numa, which a pool that is given its topology calls only in New.
func (p listedPackage) simulated() bool {
	return strings.HasPrefix(p.ImportPath, library) && p.ImportPath != virtualPath && p.ImportPath != library+"numa"
}

// Overlay writes the copy in dir, and returns the argument for -overlay.
func Overlay(dir string) (string, error) {
	order, byPath, err := list(library+"pool", virtualPath)
	if err != nil {
		return "", err
	}
	r := rewriter{files: token.NewFileSet(), sites: new(siteTable), sources: map[string]string{}}
	r.importer = importer.ForCompiler(r.files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(byPath[path].Export) })
	for _, p := range order {
		if p.simulated() {
			if err := r.rewritePackage(p); err != nil {
				return "", err
			}
		}
	}
	r.sources[filepath.Join(byPath[atomPath].Dir, "signal.go")] = signalFile
	r.sources[filepath.Join(byPath[virtualPath].Dir, "library_sites.go")] =
		fmt.Sprintf("package virtual\n\nfunc init() { siteNames = append(siteNames, %#v...) }\n", r.sites.names)
	return write(dir, r.sources)
}

func list(roots ...string) (order []listedPackage, byPath map[string]listedPackage, err error) {
	var stderr bytes.Buffer
	cmd := exec.Command("go", append([]string{"list", "-deps", "-export", "-json=ImportPath,Dir,Export,GoFiles"}, roots...)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, nil, fmt.Errorf("go list: %w\n%s", err, &stderr)
	}
	byPath = map[string]listedPackage{}
	for d := json.NewDecoder(bytes.NewReader(out)); d.More(); {
		var p listedPackage
		if err := d.Decode(&p); err != nil {
			return nil, nil, fmt.Errorf("go list: %w", err)
		}
		order, byPath[p.ImportPath] = append(order, p), p
	}
	return order, byPath, nil
}

type rewriter struct {
	files    *token.FileSet
	importer types.Importer
	sites    *siteTable
	sources  map[string]string // the new text, by the path of the file that it replaces
}

func (r *rewriter) rewritePackage(p listedPackage) error {
	var trees []*ast.File
	for _, name := range p.GoFiles {
		tree, err := parser.ParseFile(r.files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		trees = append(trees, tree)
	}
	info := &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
		Uses:       map[*ast.Ident]types.Object{},
	}
	if _, err := (&types.Config{Importer: r.importer}).Check(p.ImportPath, r.files, trees, info); err != nil {
		return err
	}
	for _, tree := range trees {
		f := &file{File: r.files.File(tree.Pos()), info: info, sites: r.sites, unnamed: p.ImportPath == atomPath}
		source, err := os.ReadFile(f.Name())
		if err != nil {
			return err
		}
		r.sources[f.Name()] = f.rewrite(tree, string(source))
	}
	return nil
}

func write(dir string, sources map[string]string) (overlay string, err error) {
	replace := map[string]string{}
	for path, source := range sources {
		replace[path] = filepath.Join(dir, strconv.Itoa(len(replace))+".go")
		if err := os.WriteFile(replace[path], []byte(source), 0o600); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	overlay = filepath.Join(dir, "overlay.json")
	return overlay, os.WriteFile(overlay, text, 0o600)
}
