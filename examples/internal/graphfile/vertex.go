package graphfile

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

// vertex returns the label for an id in a table.
func (t *table) vertex(id []byte) (uint32, error) {
	if n, ok := parseDigits(id); ok && (id[0] != '0' || len(id) == 1) {
		return t.ids.number(n), nil
	}
	if slices.ContainsFunc(id, func(c byte) bool { return c >= utf8.RuneSelf }) {
		var wasUTF8 bool
		t.name, wasUTF8 = normalName(t.name[:0], id)
		if id = trim(t.name); len(id) == 0 { // a code page's no-break space is a blank only now
			return 0, t.errorAt(t.line, "a vertex is blank")
		}
		if !wasUTF8 && !t.notedCodePage {
			t.notedCodePage = true
			t.note(t.line, "the text is not UTF-8, so it is read as Windows-1252 (%s); save it as UTF-8 if that looks wrong", show(id))
		}
	}
	// Leading zeros make a name, so that a postcode comes out as it went in.
	if n, ok := parseWhole(id); ok && (id[0] != '0' || len(id) == 1 || id[1]-'0' > 9) {
		// Spreadsheets shorten numbers from 12 digits on, and floats lose them past 2^53.
		if e := bytes.IndexAny(id, "eE"); e >= 0 && n >= 1e11 && e < 16 || n > 1<<53 {
			return 0, t.errorAt(t.line, "the id %s has been rounded, so different vertices may have merged; export the ids as text", show(id))
		}
		return t.ids.number(n), nil
	}
	known := t.ids.count
	v := t.ids.name(id, t.line)
	if !isInteger(id) {
		t.words.add(t.line, id, t.ids.count > known)
	}
	if t.ids.count == known {
		return v, nil
	}
	if slices.ContainsFunc(id, func(c byte) bool { return c < ' ' && c != '\t' && c != '\n' || c == 0x7f }) {
		return 0, t.errorAt(t.line, "the name %s has a control character: the file is binary data or damaged", show(id))
	}
	if isSpreadsheetError(id) {
		return 0, t.errorAt(t.line, "the vertex %s is a spreadsheet's error value", show(id))
	}
	if (id[0] == '(' || id[0] == '[') && !bytes.ContainsAny(id, ")]") && t.opts.Format == FormatAuto {
		return 0, t.errorAt(t.line, "%s is ambiguous: a name, or half of a pair in brackets; remove the brackets, or give -format %s if it is a name",
			show(id), formatOf(t.sep))
	}
	return v, nil
}

// wordCount tracks the ids that are not numbers.
type wordCount struct {
	rows, distinct      int
	first               string
	firstLine, lastLine int64
}

func (w *wordCount) add(line int64, id []byte, isNew bool) {
	if w.rows == 0 {
		w.first, w.firstLine = string(id), line
	}
	if line != w.lastLine {
		w.rows, w.lastLine = w.rows+1, line
	}
	if isNew {
		w.distinct++
	}
}
