package explore

import (
	"fmt"
	"iter"
	"path"
	"runtime"
	"slices"
	"strings"
)

// A trace is the steps of a run, for a person to read.
type trace struct {
	steps []string
	stack string // what was described, then a panic's stack or where threads are stuck
}

func (tr *trace) add(t *Thread) {
	tr.steps = append(tr.steps, fmt.Sprintf("%5d  thread %d  %s", len(tr.steps)+1, t.id, t.site))
}

// tail returns the last n steps.
func (tr *trace) tail(n int) string {
	return strings.Join(tr.steps[max(0, len(tr.steps)-n):], "\n") + "\n" + tr.stack
}

// callers yields the caller's stack, innermost first.
func callers() iter.Seq[runtime.Frame] {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	return func(yield func(runtime.Frame) bool) {
		for more := true; more; {
			var f runtime.Frame
			if f, more = frames.Next(); !yield(f) {
				return
			}
		}
	}
}

// callSite names the access that is yielding, and the two lines that led to it.
func callSite() string {
	var access string
	var lines []string
	for f := range callers() {
		dir := path.Base(path.Dir(f.File))
		switch own := (dir == "explore" || dir == "atom") && !strings.HasSuffix(f.File, "_test.go"); {
		case own && lines == nil:
			access = strings.TrimPrefix(path.Ext(f.Function), ".")
		case own || len(lines) == 2:
			return fmt.Sprintf("%-21s %s", access, strings.Join(lines, " < "))
		default:
			lines = append(lines, fmt.Sprintf("%s:%d", path.Base(f.File), f.Line))
		}
	}
	return access
}

// inside reports whether the stack holds a chain of calls whose names end so.
func inside(functions []string) bool {
	var stack []string // outermost first
	for f := range callers() {
		stack = slices.Insert(stack, 0, f.Function)
		if len(stack) >= len(functions) && slices.EqualFunc(stack[:len(functions)], functions, strings.HasSuffix) {
			return true
		}
	}
	return false
}
