package text

import (
	"bytes"
	"slices"
)

// Row is a row from the top of a table. It has at least one field.
type Row struct {
	Line   int64
	Fields [][]byte
}

// Show quotes the row for a message.
func (r Row) Show(sep byte) string { return Show(bytes.Join(r.Fields, []byte{sep})) }

// Ends returns the first two fields that are not empty.
func (r Row) Ends() (a, b []byte) {
	for _, f := range r.Fields {
		if len(a) == 0 {
			a = f
		} else if len(f) > 0 {
			return a, f
		}
	}
	return a, nil
}

// Has says whether a field is text, which is not empty.
func (r Row) Has(text []byte) bool {
	return len(text) > 0 && slices.ContainsFunc(r.Fields, func(f []byte) bool { return bytes.Equal(f, text) })
}

// IsNumeric says that the first two values are integers.
func (r Row) IsNumeric() bool {
	a, b := r.Ends()
	return IsInteger(a) && IsInteger(b)
}

// IsLone says that the row has a single value, so it cannot be an edge.
func (r Row) IsLone() bool {
	_, b := r.Ends()
	return b == nil
}

// Cell returns row[i], or nothing if the row has no such column.
func Cell(row [][]byte, i int) []byte {
	if i < 0 || i >= len(row) {
		return nil
	}
	return row[i]
}
