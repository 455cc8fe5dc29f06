package text

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Cursor goes through lines, splits them, and words the errors and notes about
// them. There is one for the top of the file, and each chunk has its own.
type Cursor struct {
	Splitter
	Name  string // of the file
	Lines *Lines
	Line  int64 // where the current row starts
	Notes []Note
}

// A Note is an assumption that a read made.
type Note struct {
	kind string // the format string
	Text string
}

// Cells splits the row of a table that starts with line.
func (c *Cursor) Cells(line []byte) ([][]byte, error) {
	fields, err := c.Split(line)
	if err != nil {
		if c.Lines.Err != nil {
			return nil, c.InputError()
		}
		return nil, c.ErrorAt(c.Line, "%w", err)
	}
	// Lists of numbers that were edited by hand mix tabs and spaces.
	if len(fields) == 1 && c.Sep == '\t' && c.Lines.Number == c.Line && line[0]-'0' <= 9 && bytes.IndexByte(line, '\t') < 0 {
		blanks := Splitter{Sep: ' ', List: c.List, fields: c.fields}
		if mixed, _ := blanks.Split(line); len(mixed) > 1 && IsInteger(mixed[0]) && IsInteger(mixed[1]) {
			return mixed, nil
		}
		return c.Split(line)
	}
	return fields, nil
}

// ErrorAt reports a fault in the given line.
func (c *Cursor) ErrorAt(line int64, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", c.Name, max(line, 1), fmt.Errorf(format, args...))
}

// Errorf reports a fault in the line that was read last.
func (c *Cursor) Errorf(format string, args ...any) error {
	return c.ErrorAt(c.Lines.Number, format, args...)
}

// InputError reports why the lines ended early, or nil if they did not.
func (c *Cursor) InputError() error {
	if c.Lines.Err == nil {
		return nil
	}
	return c.ErrorAt(c.Lines.errLine, "%w", c.Lines.Err)
}

// Note records an assumption. Only the first of each kind is kept.
func (c *Cursor) Note(line int64, format string, args ...any) {
	if !c.Noted(format) {
		c.Notes = append(c.Notes, Note{format, c.ErrorAt(line, format, args...).Error()})
	}
}

// Noted lets a note that any row may get skip making its arguments.
func (c *Cursor) Noted(format string) bool {
	return slices.ContainsFunc(c.Notes, func(n Note) bool { return n.kind == format })
}

// AdoptNotes adds the notes of a cursor further down the file.
func (c *Cursor) AdoptNotes(later *Cursor) {
	for _, n := range later.Notes {
		if !c.Noted(n.kind) {
			c.Notes = append(c.Notes, n)
		}
	}
}

// Show quotes a piece of a file for a message, short and safe for a terminal.
func Show[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}

// Count parses a header's count of what, and refuses it beyond the limit.
func (c *Cursor) Count(line int64, text, what string, limit uint64) (uint64, error) {
	if strings.Trim(text, "0123456789") != "" {
		return 0, c.ErrorAt(line, "the number of %s, %s, is not a whole number of 0 or more", what, Show(text))
	}
	n, ok := ParseDigits(text)
	if !ok || n > limit {
		return 0, c.ErrorAt(line, "the header declares %.30s %s, and the limit is %d", text, what, limit)
	}
	return n, nil
}
