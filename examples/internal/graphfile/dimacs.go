package graphfile

import "strings"

func isDIMACSComment(line []byte) bool { return line[0]|0x20 == 'c' || isComment(line) }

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
