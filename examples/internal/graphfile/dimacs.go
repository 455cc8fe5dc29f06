package graphfile

import (
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

func isDIMACSComment(line []byte) bool { return line[0]|0x20 == 'c' || text.IsComment(line) }

// isDIMACSRemark recognises the tags of lines that hold no edge: a vertex's weight,
// the dimension, a vertex's position, and a generator's parameter.
func isDIMACSRemark(tag []byte) bool {
	return len(tag) == 1 && strings.IndexByte("ndvx", tag[0]|0x20) >= 0
}

func (ld *loader) readDIMACS() error {
	const wanted = `DIMACS problem line, "p sp VERTICES ARCS"`
	for {
		w, line, err := ld.nextWords(wanted, isDIMACSComment)
		switch {
		case err != nil:
			return err
		case w[0] == "a" && layout.IsDIMACSArc(w), w[0] == "p" && len(w) < 4:
			return ld.Errorf("want the %s, found %s; give -format edgelist if this is an edge", wanted, text.Show(line))
		case w[0] != "p":
			ld.Note(ld.Lines.Number, layout.TitleNote, text.Show(line))
			continue
		}
		d := declaration{tag: 'a', weighted: true}
		switch w[1] {
		case "sp":
		case "edge", "edges", "col":
			d, ld.Mirror = declaration{tag: 'e'}, true
		default:
			return ld.Errorf("DIMACS problems of type %s are not supported, only sp and edge", text.Show(w[1]))
		}
		return ld.readDeclared(d, w[2], w[3])
	}
}
