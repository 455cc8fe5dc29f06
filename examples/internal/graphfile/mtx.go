package graphfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

func (ld *loader) readMatrixMarket(head []text.Line) error {
	const banner = `"%%MatrixMarket matrix coordinate FIELD SYMMETRY"`
	comment, sizeInComment := sizeComment(head)
	w, line, err := ld.nextWords("banner, "+banner, func(line []byte) bool {
		if !text.IsComment(line) {
			ld.Note(ld.Lines.Number, layout.TitleNote, text.Show(line))
		}
		return !layout.IsBanner(line)
	})
	if err != nil {
		return err
	}
	if w[0] == "%%" || w[0] == "%" {
		w = w[1:]
	}
	if len(w) < 5 {
		return ld.Errorf("the banner %s is incomplete: want %s", text.Show(line), banner)
	}
	if w[1] != "matrix" || w[2] != "coordinate" {
		return ld.Errorf("Matrix Market files of kind %s are not supported, only \"matrix coordinate\"", text.Show(w[1]+" "+w[2]))
	}
	d := declaration{weighted: w[3] != "pattern", skew: w[4] == "skew-symmetric"}
	switch w[3] {
	case "pattern", "integer", "unsigned-integer", "real", "double":
	case "complex":
		if ld.opts.Weights {
			return ld.Errorf("complex values cannot serve as weights")
		}
	default:
		return ld.Errorf("unknown Matrix Market field %s: want pattern, integer, real or complex", text.Show(w[3]))
	}
	switch w[4] {
	case "general":
	case "symmetric", "skew-symmetric", "hermitian":
		ld.Mirror = true
	default:
		return ld.Errorf("unknown Matrix Market symmetry %s: want general, symmetric, skew-symmetric or hermitian", text.Show(w[4]))
	}
	const size = `size line, "ROWS COLUMNS ENTRIES"`
	if sizeInComment {
		ld.Lines.SkipTo(comment.Number)
		w = text.Words(comment.Text[1:])
		ld.Note(comment.Number, "the comment %s is read as the size line", text.Show(comment.Text))
	} else if w, line, err = ld.nextWords(size, text.IsComment); err != nil {
		return err
	}
	if len(w) < 3 || !text.IsInteger([]byte(w[0])) || !text.IsInteger([]byte(w[1])) {
		return ld.Errorf("want the %s, found %s", size, text.Show(line))
	}
	if strings.TrimLeft(w[0], "0") != strings.TrimLeft(w[1], "0") {
		return ld.Errorf("the matrix has %.30s rows and %.30s columns, but a graph's matrix is square", w[0], w[1])
	}
	return ld.readDeclared(d, w[0], w[2])
}

// sizeComment finds a size line that was saved as a comment, as in some files
// from Network Repository. The first row is then no size line for the rest.
func sizeComment(head []text.Line) (comment text.Line, found bool) {
	numbers := func(raw []byte) (n [3]uint64, isSize bool) {
		w, whole := text.Words(raw), true
		for i := range min(len(w), len(n)) {
			var ok bool
			n[i], ok = text.ParseDigits(w[i])
			whole = whole && ok
		}
		return n, whole && len(w) == len(n) && n[0] == n[1]
	}
	var rows []text.Line
	for _, l := range head[slices.IndexFunc(head, func(l text.Line) bool { return layout.IsBanner(l.Text) })+1:] {
		if !text.IsComment(l.Text) {
			rows = append(rows, l)
		} else if _, isSize := numbers(l.Text[1:]); isSize && len(rows) == 0 {
			comment, found = text.Line{Number: l.Number, Text: bytes.Clone(l.Text)}, true
		}
	}
	if !found || len(rows) == 0 {
		return comment, found
	}
	size, isSize := numbers(rows[0].Text)
	return comment, !isSize || size[2] < uint64(len(rows)-1) || slices.ContainsFunc(rows[1:], func(l text.Line) bool {
		entry, _ := numbers(l.Text)
		return max(entry[0], entry[1]) > size[0]
	})
}
