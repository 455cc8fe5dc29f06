package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// chosen is the variable that has the name of the mutant to run.
const chosen = "chosenMutant"

type source struct {
	name, text string
	file       *ast.File
}

func parseFile(path string) (source, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return source{}, err
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, text, parser.SkipObjectResolution)
	return source{filepath.Base(path), string(text), file}, err
}

func (s source) offset(p token.Pos) int { return int(p - s.file.FileStart) }

func (s source) between(from, to token.Pos) string { return s.text[s.offset(from):s.offset(to)] }

// An edit inserts text.
type edit struct {
	at   int
	text string
}

func apply(text string, edits []edit) string {
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.at, b.at) })
	var out strings.Builder
	done := 0
	for _, e := range edits {
		out.WriteString(text[done:e.at] + e.text)
		done = e.at
	}
	return out.String() + text[done:]
}

// branches returns a branch for the top of each function that the mutant changes. It reports
// false if the mutant changes anything but bodies, or one with a label, which cannot be there twice.
func branches(name string, original, mutated source) (edits []edit, ok bool) {
	if len(original.file.Decls) != len(mutated.file.Decls) {
		return nil, false
	}
	for i, was := range original.file.Decls {
		is := mutated.file.Decls[i]
		if original.between(was.Pos(), was.End()) == mutated.between(is.Pos(), is.End()) {
			continue
		}
		f, _ := was.(*ast.FuncDecl)
		g, _ := is.(*ast.FuncDecl)
		if f == nil || g == nil || f.Body == nil || g.Body == nil || hasLabel(g) ||
			original.between(f.Pos(), f.Body.Pos()) != mutated.between(g.Pos(), g.Body.Pos()) {
			return nil, false
		}
		at, body := original.offset(f.Body.Lbrace)+1, mutated.asBlock(g)
		if g.Type.Results == nil {
			body += "; return"
		}
		// The line directives have the compiler name a mutant that does not build.
		edits = append(edits, edit{at, fmt.Sprintf("if %s == %q { /*line mutant-%s:1*/ %s }; /*line %s:%d*/",
			chosen, name, name, body, original.name, 1+strings.Count(original.text[:at], "\n"))})
	}
	return edits, true
}

func hasLabel(f *ast.FuncDecl) bool {
	for n := range ast.Preorder(f) {
		if _, ok := n.(*ast.LabeledStmt); ok {
			return true
		}
	}
	return false
}

// asBlock returns f's body, as an inner block that means the same. There a := would hide a
// parameter or result that it used to set, so it declares another name and copies that.
func (s source) asBlock(f *ast.FuncDecl) string {
	declared := map[string]bool{}
	for _, fields := range []*ast.FieldList{f.Recv, f.Type.Params, f.Type.Results} {
		for i := 0; fields != nil && i < len(fields.List); i++ {
			for _, name := range fields.List[i].Names {
				declared[name.Name] = name.Name != "_"
			}
		}
	}
	var edits []edit
	for _, statement := range f.Body.List {
		a, ok := statement.(*ast.AssignStmt)
		if !ok || a.Tok != token.DEFINE {
			continue
		}
		for _, left := range a.Lhs {
			if name := left.(*ast.Ident).Name; declared[name] {
				edits = append(edits, edit{int(left.End() - f.Body.Pos()), "Woven"},
					edit{int(a.End() - f.Body.Pos()), fmt.Sprintf("; %s = %[1]sWoven", name)})
			}
		}
	}
	return apply(s.between(f.Body.Pos(), f.Body.End()), edits)
}
