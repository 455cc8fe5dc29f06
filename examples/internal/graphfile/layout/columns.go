package layout

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// Columns are the columns of a table that a read used.
type Columns struct {
	From, To Column
	Weight   Column // none unless weights were read
	Type     Column // Gephi's, which gives each edge's direction
}

// A Column is a column of a table, or none if it is the zero value.
type Column struct {
	Number int    // from 1
	Name   string // empty without a header
}

// String returns the column as messages show it.
func (c Column) String() string {
	if c.Name == "" {
		return "column " + strconv.Itoa(c.Number)
	}
	return text.Show(c.Name)
}

func columnOf(header text.Row, col int) Column {
	name, _ := text.NormalName(nil, text.Cell(header.Fields, col))
	return Column{col + 1, string(name)}
}

// chooseColumns sets t.cols from the flags, the header, which may have no
// fields, and the rows below it.
func (t *guesser) chooseColumns(header text.Row, data []text.Row) error {
	from, to, weight, err := t.flagged(header, data)
	if err != nil {
		return err
	}
	headings := parseHeadings(header.Fields)
	ends, err := t.chooseEnds(header, data, headings, from, to, weight)
	if err != nil {
		return err
	}
	t.Cols = Places{ends.from, ends.to, -1, ends.strong || t.hasFlagged(header.Fields)}
	if t.opts.Weights {
		if t.Cols.Weight = weight; weight < 0 {
			t.chooseWeight(header, data, headings, ends.byName)
		}
	}
	t.chooseType(data, headings)
	t.Columns = Columns{From: columnOf(header, ends.from), To: columnOf(header, ends.to), Weight: columnOf(header, t.Cols.Weight)}
	if t.HasKinds {
		t.Columns.Type = columnOf(header, t.Kind)
	}
	return nil
}

func (t *guesser) isEnd(col int) bool { return col == t.Cols.From || col == t.Cols.To }

// chooseWeight takes the column with the best name. Failing that it takes the one
// after the ends, unless that has a name too and the ends were found by theirs.
func (t *guesser) chooseWeight(header text.Row, data []text.Row, headings []heading, byName bool) {
	has := func(col int, is func([]byte) bool) bool {
		return !t.isEnd(col) && slices.ContainsFunc(data, func(r text.Row) bool { return is(text.Cell(r.Fields, col)) })
	}
	// A column that is named for a weight but has no numbers is reported as it is read.
	t.Cols.Weight = weightColumn(headings, func(col int) bool { return has(col, text.IsValue) })
	if t.Cols.Weight < 0 {
		t.Cols.Weight = weightColumn(headings, func(col int) bool { return !t.isEnd(col) })
	}
	next, width := max(t.Cols.From, t.Cols.To)+1, widest(data)
	for col := next; t.Sep == '\t' && len(header.Fields) == 0 && col < width; col++ { // tabs are doubled to line columns up
		if has(col, func(f []byte) bool { return len(f) > 0 }) {
			next = col
			break
		}
	}
	hasSpareNumbers := false
	for col := 0; col < width && !hasSpareNumbers; col++ {
		hasSpareNumbers = (len(header.Fields) == 0 || len(text.Cell(header.Fields, col)) > 0) && has(col, text.IsValue)
	}
	switch name := text.Cell(header.Fields, next); {
	case t.Cols.Weight >= 0:
	case has(next, text.IsValue) && len(name) == 0:
		t.Cols.Weight = next
	case has(next, text.IsValue) && !byName && !slices.Contains(otherNames, headings[next].key):
		t.Cols.Weight = next
		t.Note(header.Line, "no column is named weight, so the weights are taken from %s; give -weight to choose another", text.Show(name))
	case hasSpareNumbers:
		t.Note(firstLine(header, data), "no column is named weight, so every edge weighs 1; give -weight to use one")
	case len(name) == 0 && len(data) > 0 && len(text.Cell(data[0].Fields, next)) > 0:
		t.Note(data[0].Line, "column %d holds no numbers (%s), so every edge weighs 1", next+1, text.Show(data[0].Fields[next]))
	default:
		t.LateWeight = next
	}
}

// chooseType finds the column that says Directed or Undirected: by its values,
// or else by its name, as the first rows may leave it empty.
func (t *guesser) chooseType(data []text.Row, headings []heading) {
	for _, r := range data {
		for col, f := range r.Fields {
			if IsDirection(f) && !t.isEnd(col) && (!t.HasKinds || col < len(headings) && headings[col].full == "type") {
				t.Kind, t.HasKinds = col, true
			}
		}
	}
	if col := slices.IndexFunc(headings, func(h heading) bool { return h.key == "type" }); !t.HasKinds && !t.isEnd(col) {
		t.Kind = col
	}
}

// IsUndirected reads a cell of Gephi's Type column.
func IsUndirected(kind []byte) bool { return bytes.EqualFold(kind, []byte("undirected")) }

// IsDirection says whether such a cell is Directed or Undirected.
func IsDirection(kind []byte) bool {
	return IsUndirected(kind) || bytes.EqualFold(kind, []byte("directed"))
}
