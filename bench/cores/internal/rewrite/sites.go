package rewrite

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/leeway/leeway/bench/cores/virtual"
)

// A siteTable numbers the names of the library's fields.
type siteTable struct{ names []string }

func (t *siteTable) number(name string) virtual.Site {
	i := slices.Index(t.names, name)
	if i < 0 {
		i, t.names = len(t.names), append(t.names, name)
	}
	return virtual.FirstLibrarySite + virtual.Site(i)
}

// siteName returns a name such as engine.workerSet.state, after the type that declares the field.
func siteName(info *types.Info, e ast.Expr) string {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return siteName(info, e.X) + "[]"
	case *ast.SelectorExpr:
		s := info.Selections[e]
		if s == nil {
			break
		}
		owner, embedding := pointee(s.Recv()), s.Index()
		for _, i := range embedding[:len(embedding)-1] {
			owner = pointee(owner.Underlying().(*types.Struct).Field(i).Type())
		}
		if named, ok := owner.(*types.Named); ok {
			return s.Obj().Pkg().Name() + "." + named.Obj().Name() + "." + e.Sel.Name
		}
	}
	return types.ExprString(e)
}

func pointee(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	return types.Unalias(t)
}
