package ids

import (
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// CheckNames refuses a name that came with the last call of Label, if it is more
// likely damage. Half of a pair in brackets is, if a format was guessed.
func (in *Interner) CheckNames(c *text.Cursor, format string) error {
	for _, e := range in.entries[in.known:] {
		switch name := e.Name; {
		case name == "":
		case strings.ContainsFunc(name, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == 0x7f }):
			return c.ErrorAt(e.Line(), "the name %s has a control character: the file is binary data or damaged", text.Show(name))
		case name[0] == '#' && text.IsSpreadsheetError([]byte(name)):
			return c.ErrorAt(e.Line(), "the vertex %s is a spreadsheet's error value", text.Show(name))
		case (name[0] == '(' || name[0] == '[') && !strings.ContainsAny(name, ")]") && format != "":
			return c.ErrorAt(e.Line(), "%s is ambiguous: a name, or half of a pair in brackets; remove the brackets, or give -format %s if it is a name",
				text.Show(name), format)
		}
	}
	return nil
}

// FirstWords returns up to n of the ids that are not numbers, in order of appearance.
func (in *Interner) FirstWords(n int) (words []Entry) {
	for i := 0; i < len(in.entries) && len(words) < n; i++ {
		if e := in.entries[i]; e.Name != "" && !text.IsInteger([]byte(e.Name)) {
			words = append(words, e)
		}
	}
	return words
}

// NoteLookalikes points out two ids that may have been meant as one.
func (in *Interner) NoteLookalikes(c *text.Cursor) {
	const message = "%s and %s are read as different vertices; spell them alike if they are one"
	seen := map[string]string{}
	for _, v := range in.entries {
		key := text.LookalikeKey(v.Name)
		if key == v.Name {
			continue
		}
		other, found := seen[key]
		if n, ok := text.ParseDigits(key); ok && in.hasNumber(n) || in.hasName(key) {
			other, found = key, true
		}
		if found {
			c.Note(v.Line(), message, text.Show(v.Name), text.Show(other))
			return
		}
		seen[key] = v.Name
	}
}
