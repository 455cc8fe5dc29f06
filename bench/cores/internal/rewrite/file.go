package rewrite

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// replaced lists what package virtual has under the same name, besides all of sync/atomic.
var replaced = []string{
	"sync.Mutex", "sync.RWMutex", "sync.Cond", "sync.Pool",
	"runtime.Gosched", "runtime.GOMAXPROCS", "runtime.NumCPU",
	"time.Now", "time.Since", "time.AfterFunc",
}

// keepImport has a type of each package whose last use a file may lose.
var keepImport = map[string]string{"sync/atomic": "Bool", "sync": "Once", "runtime": "Error", "time": "Month"}

// A use is what becomes of a variable. Its value is the function of package virtual to call.
type use string

const (
	read        use = "Read"
	written     use = "Write"
	synchronize use = "Name" // it is an atomic or a lock, whose methods charge for themselves
	addressOnly use = ""
)

// An edit replaces the source between two offsets.
type edit struct {
	from, to int
	text     string
}

// A file is one that is being rewritten.
type file struct {
	*token.File
	info    *types.Info
	sites   *siteTable
	unnamed bool // its accesses take the name that their caller gave

	uses   map[ast.Expr]use // set by a node's parent, unless the node is read
	edits  []edit
	ending strings.Builder
}

func (f *file) rewrite(tree *ast.File, source string) string {
	f.uses = map[ast.Expr]use{}
	f.insert(tree.Name.End(), fmt.Sprintf("; import %q", virtualPath))
	f.ending.WriteString("\nvar _ virtual.Site\n")
	ast.Inspect(tree, f.visit)

	slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	var out strings.Builder
	done := 0
	for _, e := range f.edits {
		out.WriteString(source[done:e.from] + e.text)
		done = e.to
	}
	return out.String() + source[done:] + f.ending.String()
}

func (f *file) replace(from, to token.Pos, text string) {
	f.edits = append(f.edits, edit{f.Offset(from), f.Offset(to), text})
}

func (f *file) insert(at token.Pos, text string) { f.replace(at, at, text) }

func (f *file) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.AssignStmt:
		for _, left := range n.Lhs {
			f.uses[left] = written
		}
	case *ast.IncDecStmt:
		f.uses[n.X] = written
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			f.useAddress(n.X)
		}
	case *ast.GoStmt:
		f.replace(n.Pos(), n.Call.Pos(), "virtual.Go(func() { ")
		f.insert(n.End(), " })")
	case *ast.CallExpr:
		f.visitCall(n)
	case *ast.SelectorExpr:
		if f.info.Selections[n] == nil {
			f.visitImported(n)
			return false
		}
		if _, isStruct := f.info.TypeOf(n.X).Underlying().(*types.Struct); isStruct {
			f.useAddress(n.X)
		}
	}
	if e, ok := n.(ast.Expr); ok {
		f.charge(e)
	}
	return true
}

func (f *file) useAddress(e ast.Expr) {
	f.uses[e] = addressOnly
	if t := types.Unalias(f.info.TypeOf(e)).String(); strings.HasPrefix(t, "sync") || t == atomPath+".Owned" {
		f.uses[e] = synchronize
	}
}

// visitCall handles the functions whose cost their source does not show.
func (f *file) visitCall(call *ast.CallExpr) {
	switch name := types.ExprString(call.Fun); name {
	case "procPin", "procUnpin":
		f.replace(call.Fun.Pos(), call.Fun.End(), "virtual.P"+name[1:])
	case "h.backOff":
		f.replace(call.Fun.Pos(), call.Fun.End(), "virtual.BackOff")
	case "cas128":
		f.insert(call.Args[0].Pos(), "virtual.Locked(")
		f.insert(call.Args[0].End(), ")")
	}
}

func (f *file) visitImported(e *ast.SelectorExpr) {
	qualifier := e.X.(*ast.Ident)
	path := f.info.Uses[qualifier].(*types.PkgName).Imported().Path()
	if path == "sync/atomic" || slices.Contains(replaced, path+"."+e.Sel.Name) {
		f.replace(qualifier.Pos(), qualifier.End(), "virtual")
		fmt.Fprintf(&f.ending, "var _ %s.%s\n", qualifier.Name, keepImport[path])
	}
}

// charge turns a shared variable x into (*virtual.Read(&x, site)), or the like.
func (f *file) charge(e ast.Expr) {
	u, known := f.uses[e]
	if !known {
		u = read
	}
	if u == addressOnly || !f.info.Types[e].Addressable() || !f.isShared(e) {
		return
	}
	if _, isArray := f.info.TypeOf(e).Underlying().(*types.Array); isArray {
		return
	}
	site := "virtual.Unnamed"
	if !f.unnamed {
		site = fmt.Sprint(f.sites.number(siteName(f.info, e)))
	}
	f.insert(e.Pos(), "(*virtual."+string(u)+"(&")
	f.insert(e.End(), ", "+site+"))")
}

// isShared reports whether e is a field or element that is reached through a pointer or a slice.
func (f *file) isShared(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.SelectorExpr:
		s := f.info.Selections[e]
		return s != nil && s.Kind() == types.FieldVal && (s.Indirect() || f.isShared(e.X))
	case *ast.IndexExpr:
		switch f.info.TypeOf(e.X).Underlying().(type) {
		case *types.Slice, *types.Pointer:
			return true
		case *types.Array:
			return f.isShared(e.X)
		}
	}
	return false
}
