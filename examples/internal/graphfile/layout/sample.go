package layout

import (
	"bytes"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// sample returns up to n of the first rows, and rewinds. With an error it returns
// the rows above the fault.
func (t *guesser) sample(n int) ([]text.Row, error) {
	defer t.Lines.Rewind()
	var rows []text.Row
	for len(rows) < n && !t.Lines.Sampled(len(rows)) {
		line, ok := t.Lines.Next()
		if !ok {
			break
		}
		t.Line = t.Lines.Number
		if _, isSep := sepLine(text.Trim(line)); isSep && len(rows) == 0 || text.IsComment(text.Trim(line)) {
			continue
		}
		fields, err := t.Cells(line)
		if err != nil {
			return rows, err
		}
		// A spreadsheet quotes a comment that has the separator in it.
		if len(fields) > 1 || len(fields) == 1 && !text.IsComment(fields[0]) {
			rows = append(rows, text.Row{Line: t.Line, Fields: cloneFields(fields)})
		}
	}
	return rows, t.InputError()
}

func cloneFields(fields [][]byte) [][]byte {
	out := make([][]byte, len(fields))
	for i, f := range fields {
		out[i] = bytes.Clone(f)
	}
	return out
}
