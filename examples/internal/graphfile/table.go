package graphfile

import (
	"bytes"
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// table reads edge lists, CSV and TSV, which differ only in their separator.
type table struct {
	*loader
	plain bool // a full row of numbers needs no further checks
}

func (ld *loader) readTable() error {
	t := &table{loader: ld}
	t.plain = max(t.Cols.From, t.Cols.To, t.Cols.Weight) < t.Width && (t.LateWeight < 0 || t.LateWeight >= t.Width) && !t.HasKinds && !t.Bipartite
	if err := ld.readRows(t, text.Syntax{Sep: t.Sep, Multiline: true}); err != nil {
		return err
	}
	return t.finish()
}

func (t *table) allows(tally) bool { return true }

func (t *table) plainRow(c *chunk, row []uint64) bool {
	if len(row) != t.Width || !t.plain || c.Line == t.First.Line {
		return false
	}
	weight := noWeight
	if t.Cols.Weight >= 0 {
		weight = float64(row[t.Cols.Weight])
	}
	c.Ends = append(c.Ends, row[t.Cols.From], row[t.Cols.To])
	c.endEdge(weight)
	return true
}

func (t *table) row(c *chunk, line []byte) error {
	if t.SkipsComment(&c.Cursor, line) {
		return nil
	}
	fields, err := c.Cells(line)
	if err != nil || len(fields) == 0 || len(fields) == 1 && text.IsComment(fields[0]) || t.repeatsHeader(fields) {
		return err
	}
	from, to := text.Cell(fields, t.Cols.From), text.Cell(fields, t.Cols.To)
	if len(from) == 0 || len(to) == 0 {
		hint := ""
		if len(fields) == 1 && t.Header == nil {
			hint = " (" + layout.ListsHint + ")"
		}
		return c.ErrorAt(c.Line, "want a source in column %d and a target in column %d, found %s: the row is incomplete, cut off, or not an edge%s",
			t.Cols.From+1, t.Cols.To+1, text.Row{Fields: fields}.Show(t.Sep), hint)
	}
	if c.Line == t.First.Line || len(fields) != t.Width {
		if err := t.checkWidth(c, fields); err != nil {
			return err
		}
	}
	if err := t.addEnds(c, from, to); err != nil {
		return err
	}
	weight, err := t.rowWeight(c, fields)
	if err != nil {
		return err
	}
	c.endEdge(weight)
	if t.Kind >= 0 {
		t.setDirection(c, text.Cell(fields, t.Kind))
	}
	return nil
}

func (t *table) addEnds(c *chunk, from, to []byte) error {
	var wordy uint64
	for side, id := range [2][]byte{from, to} {
		if t.Bipartite {
			n, ok := text.ParseWhole(id)
			if !ok || n >= 1<<63 {
				return c.ErrorAt(c.Line, "the vertex %s is not a number below 2^63, as a bipartite KONECT file requires", text.Show(id))
			}
			c.Ends = append(c.Ends, 2*n+uint64(side))
		} else if isWord, err := c.AddVertex(&c.Cursor, id); err != nil {
			return err
		} else if isWord {
			wordy = 1
		}
	}
	c.wordy += wordy
	return nil
}

// setDirection applies a cell of Gephi's Type column to the last edge.
func (t *table) setDirection(c *chunk, kind []byte) {
	const message = "the type %s is neither Directed nor Undirected, so the edge is read as directed"
	switch {
	case layout.IsUndirected(kind):
		c.extras.SetTwoWay(len(c.Ends)/2 - 1)
		c.twoWay++
	case t.HasKinds && !t.Mirror && len(kind) > 0 && !layout.IsDirection(kind) && !c.Noted(message):
		c.Note(c.Line, message, text.Show(kind))
	}
}

// repeatsHeader finds the header again, where files were joined.
func (t *table) repeatsHeader(fields [][]byte) bool {
	return len(t.Header) > 1 && (t.Cols.Strong || t.Numeric) && !text.IsInteger(text.Cell(fields, t.Cols.From)) &&
		slices.EqualFunc(fields, t.Header, bytes.Equal)
}

func (t *table) rowWeight(c *chunk, fields [][]byte) (float64, error) {
	const noKeyNote = "%s has no '%s', so the edge weighs 1"
	if t.Cols.Weight < 0 {
		if raw := text.Cell(fields, t.LateWeight); len(raw) > 0 && t.Header == nil && text.IsNumber(raw) {
			return 0, c.ErrorAt(c.Line, "this row has a weight, %s, but the rows at the top have none", text.Show(raw))
		}
		return noWeight, nil
	}
	raw := text.Cell(fields, t.Cols.Weight)
	if len(raw) == 0 && c.Line == t.First.Line && t.mayCount() {
		return 0, c.ErrorAt(c.Line, countsText, t.First.Show(t.Sep))
	}
	if text.IsData(raw) {
		data, ok := raw, false
		if raw, ok = text.DataWeight(data, t.WeightKey); !ok {
			if len(data) > len("{}") && !c.Noted(noKeyNote) {
				c.Note(c.Line, noKeyNote, text.Show(data), t.WeightKey)
			}
			return noWeight, nil
		}
	}
	return c.weight(raw)
}

// checkWidth looks at the first row, and at any row of another width.
func (t *table) checkWidth(c *chunk, fields [][]byte) error {
	const widthNote = "%s has %d fields where the first row has %d, and is read as one edge from %s to %s%s"
	row, n := text.Row{Fields: fields}, len(fields)
	named := !text.IsInteger(fields[t.Cols.From]) || !text.IsInteger(fields[t.Cols.To])
	switch {
	case c.Lines.Unended && n < t.Width && c.short == 0 && c.edges > 0 && (t.Header != nil || c.edges > 1) &&
		(t.Sep == ' ' || c.input[len(c.input)-1] != t.Sep):
		return c.ErrorAt(c.Line, "the last row, %s, is shorter than the others and has no line end: the file is cut off", row.Show(t.Sep))
	case t.Sep == ' ' && named && t.Header == nil && n > 3 && text.IsData(fields[n-1]) && !text.IsValue(fields[2]) && !t.hints.NamesEnds():
		return c.ErrorAt(c.Line, "%s is ambiguous: a name has a space in it; quote the names, or separate them with tabs", row.Show(t.Sep))
	case t.Sep == ' ' && named && n != t.Width && t.opts.Format == layout.FormatAuto && (hasText(fields) || hasText(t.First.Fields)):
		return c.ErrorAt(c.Line, raggedText, row.Show(t.Sep))
	case t.Sep == ',' && t.Cols.Weight >= 0 && n > len(t.Header) && (n > t.Width || t.Header != nil) &&
		text.IsInteger(text.Cell(fields, t.Cols.Weight)) && t.Cols.Weight == n-2 && text.IsNumber(fields[n-1]):
		return c.ErrorAt(c.Line, "%s is ambiguous: its last comma may be part of the weight, or start an extra column; quote the weight, or give every row the same columns",
			row.Show(t.Sep))
	case (n > t.Width || n < t.Width && t.Sep == ' ') && !c.Noted(widthNote):
		hint := ""
		if t.Header == nil {
			hint = "; " + layout.ListsHint
		}
		c.Note(c.Line, widthNote, row.Show(t.Sep), n, t.Width, text.Show(fields[t.Cols.From]), text.Show(fields[t.Cols.To]), hint)
	}
	if n < t.Width {
		c.short++
	}
	return nil
}

const (
	raggedText = "%s is ambiguous: names with spaces, a list of neighbours, or plain text; " +
		"quote the names, give -format adjlist for neighbours, or give -format edgelist to take the first two words of each line"
)

// hasText says whether a row goes on, past its first two fields, with a word.
func hasText(fields [][]byte) bool {
	return len(fields) > 2 && !text.IsValue(fields[2])
}
