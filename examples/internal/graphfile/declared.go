package graphfile

import (
	"strings"

	"github.com/leeway/leeway/internal/graph"
)

// declaration is the header of a DIMACS or Matrix Market file. Its counts are
// checked against the data, and never size an allocation.
type declaration struct {
	line     int64
	edges    uint64
	tag      byte // the letter that starts a DIMACS data line, in lower case
	weighted bool
	skew     bool // the mirrored weight is the negative
}

// nextWords returns the words of the next line that is not blank or a comment.
// At the end of the file it reports that the wanted line is missing.
func (ld *loader) nextWords(wanted string, skip func(line []byte) bool) ([]string, []byte, error) {
	ld.lines.release()
	for {
		line, ok := ld.lines.next()
		if !ok {
			if err := ld.inputError(); err != nil {
				return nil, nil, err
			}
			return nil, nil, ld.errorf("the file ends before its %s: it is cut off, or needs another -format", wanted)
		}
		if line = trim(line); len(line) > 0 && !skip(line) {
			return words(line), line, nil
		}
	}
}

func isDIMACSComment(line []byte) bool { return line[0]|0x20 == 'c' || isComment(line) }

func (ld *loader) readDIMACS() error {
	const wanted = `DIMACS problem line, "p sp VERTICES ARCS"`
	for {
		w, line, err := ld.nextWords(wanted, isDIMACSComment)
		switch {
		case err != nil:
			return err
		case w[0] == "a" && isDIMACSArc(w), w[0] == "p" && len(w) < 4:
			return ld.errorf("want the %s, found %s; give -format edgelist if this is an edge", wanted, show(line))
		case w[0] != "p":
			ld.note(ld.lines.number, titleNote, show(line))
			continue
		}
		d := declaration{tag: 'a', weighted: true}
		switch w[1] {
		case "sp":
		case "edge", "edges", "col":
			d, ld.mirror = declaration{tag: 'e'}, true
		default:
			return ld.errorf("DIMACS problems of type %s are not supported, only sp and edge", show(w[1]))
		}
		return ld.readDeclared(d, w[2], w[3])
	}
}

func isBanner(line []byte) bool {
	if !hasAt(line, 0, "%") {
		return false
	}
	w := words(line)
	return strings.TrimLeft(w[0], "%") == "matrixmarket" || len(w) > 2 && w[1] == "matrixmarket" && w[2] == "matrix"
}

func (ld *loader) readMatrixMarket() error {
	const banner = `"%%MatrixMarket matrix coordinate FIELD SYMMETRY"`
	w, line, err := ld.nextWords("banner, "+banner, func(line []byte) bool {
		if !isComment(line) {
			ld.note(ld.lines.number, titleNote, show(line))
		}
		return !isBanner(line)
	})
	if err != nil {
		return err
	}
	if w[0] == "%%" || w[0] == "%" {
		w = w[1:]
	}
	if len(w) < 5 {
		return ld.errorf("the banner %s is incomplete: want %s", show(line), banner)
	}
	if w[1] != "matrix" || w[2] != "coordinate" {
		return ld.errorf("Matrix Market files of kind %s are not supported, only \"matrix coordinate\"", show(w[1]+" "+w[2]))
	}
	d := declaration{weighted: w[3] != "pattern", skew: w[4] == "skew-symmetric"}
	switch w[3] {
	case "pattern", "integer", "unsigned-integer", "real", "double":
	case "complex":
		if ld.opts.Weights {
			return ld.errorf("complex values cannot serve as weights")
		}
	default:
		return ld.errorf("unknown Matrix Market field %s: want pattern, integer, real or complex", show(w[3]))
	}
	switch w[4] {
	case "general":
	case "symmetric", "skew-symmetric", "hermitian":
		ld.mirror = true
	default:
		return ld.errorf("unknown Matrix Market symmetry %s: want general, symmetric, skew-symmetric or hermitian", show(w[4]))
	}
	const size = `size line, "ROWS COLUMNS ENTRIES"`
	if w, line, err = ld.nextWords(size, isComment); err != nil {
		return err
	}
	if len(w) < 3 || !isInteger([]byte(w[0])) || !isInteger([]byte(w[1])) {
		return ld.errorf("want the %s, found %s", size, show(line))
	}
	if strings.TrimLeft(w[0], "0") != strings.TrimLeft(w[1], "0") {
		return ld.errorf("the matrix has %.30s rows and %.30s columns, but a graph's matrix is square", w[0], w[1])
	}
	return ld.readDeclared(d, w[0], w[2])
}

// count parses a header's count of what, and refuses it beyond the limit.
func (ld *loader) count(line int64, text, what string, limit uint64) (uint64, error) {
	if strings.Trim(text, "0123456789") != "" {
		return 0, ld.errorAt(line, "the number of %s, %s, is not a whole number of 0 or more", what, show(text))
	}
	n, ok := parseDigits(text)
	if !ok || n > limit {
		return 0, ld.errorAt(line, "the header declares %.30s %s, and the limit is %d", text, what, limit)
	}
	return n, nil
}

// readDeclared reads the data lines below the header that was just read.
func (ld *loader) readDeclared(d declaration, vertices, edges string) error {
	d.line = ld.lines.number
	n, err := ld.count(d.line, vertices, "vertices", graph.MaxVertices)
	if err != nil {
		return err
	}
	if d.edges, err = ld.count(d.line, edges, "edges", ld.maxEdges()); err != nil {
		return err
	}
	if n == 0 {
		return ld.errorf("the header declares a graph with no vertices")
	}
	ld.file.Vertices, ld.file.declared = int(n), true
	s := splitter{sep: ' '}
	for line, ok := ld.lines.next(); ok; line, ok = ld.lines.next() {
		if line = trim(line); len(line) == 0 || isComment(line) || d.tag != 0 && isDIMACSComment(line) {
			continue
		}
		fields, err := s.split(line)
		if err != nil {
			return ld.errorf("%w", err)
		}
		if d.tag != 0 {
			if len(fields) == 0 || len(fields[0]) != 1 || fields[0][0]|0x20 != d.tag {
				return ld.errorf("want a line that starts with %q or 'c', found %s", d.tag, show(line))
			}
			fields = fields[1:]
		}
		if len(fields) < 2 || d.weighted && len(fields) < 3 {
			return ld.errorf("%s lacks a vertex or its weight: the line is incomplete or cut off", show(line))
		}
		if err := ld.declaredEdge(&d, fields); err != nil {
			return err
		}
	}
	if err := ld.inputError(); err != nil {
		return err
	}
	if uint64(ld.file.Edges) < d.edges {
		return ld.errorf("the file ends after %d of the %d edges that line %d declares: it is cut off, or the count is wrong",
			ld.file.Edges, d.edges, d.line)
	}
	return nil
}

// maxEdges is the most data lines that a header may declare.
func (ld *loader) maxEdges() uint64 {
	if ld.mirror {
		return graph.MaxArcs / 2
	}
	return graph.MaxArcs
}

func (ld *loader) declaredEdge(d *declaration, fields [][]byte) error {
	var ends [2]uint32
	for i := range ends {
		id, ok := parseWhole(fields[i])
		if !ok || id < 1 || id > uint64(ld.file.Vertices) {
			return ld.errorf("the vertex %s is not a number from 1 to %d, as line %d declares", show(fields[i]), ld.file.Vertices, d.line)
		}
		ends[i] = ld.ids.number(id)
	}
	if uint64(ld.file.Edges) == d.edges {
		return ld.errorf("there are more edges than the %d that line %d declares", d.edges, d.line)
	}
	weight := noWeight
	if ld.opts.Weights && (d.weighted || d.tag == 'e' && len(fields) > 2) {
		var err error
		if weight, err = ld.weight(fields[2], ld.lines.number); err != nil {
			return err
		}
		if d.skew && weight != 0 {
			return ld.errorf("the matrix is skew-symmetric, so the weight %s is negative in the other direction", show(fields[2]))
		}
	}
	return ld.addEdge(ends[0], ends[1], weight)
}
