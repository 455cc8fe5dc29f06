package layout

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

const (
	maxTitleRows = 20
	headerNote   = "%s is read as a header; give -header no if it is an edge"
)

// Messages that the formats give too.
const (
	TitleNote  = "%s is skipped as a title"
	HeaderHint = "give -header yes, or its names to -from and -to, if it is a header, or -header no if it is an edge"
	ListsHint  = "give -format adjlist or -format metis if the rows list neighbours"
)

// findData returns the index of the first row of edges, and the header above
// it, which has no fields if there is none.
func (t *guesser) findData(rows []text.Row) (start int, header text.Row, err error) {
	top := rows[:min(len(rows), maxTitleRows+1)]
	if t.opts.Header != HeaderNo {
		if i := slices.IndexFunc(top, func(r text.Row) bool { return t.hasFlagged(r.Fields) }); i >= 0 {
			return i + 1, top[i], nil
		}
		for i, row := range top {
			if row.IsNumeric() {
				break
			}
			isAboveUnits := i+2 < len(rows) && len(row.Fields) == len(rows[i+1].Fields) && isUnits(rows[i+1], 0, 1) && labelsNumbers(row, rows[i+2:])
			if isAboveUnits || t.isKnownHeader(rows, i) {
				return i + 1, row, nil
			}
		}
	}
	for start < len(top)-1 && isTitle(rows, start) {
		start++
	}
	// Above a table of numbers, all text is title or header.
	numbers := slices.IndexFunc(top, text.Row.IsNumeric)
	if numbers > 0 && t.opts.Header != HeaderNo && numbers <= start+max(2, len(rows)-numbers) && isNumberTable(rows, numbers) {
		return t.aboveNumbers(rows, numbers)
	}
	switch {
	case t.opts.Header == HeaderNo:
	case t.opts.Header == HeaderYes || labelsNumbers(rows[start], rows[start+1:]) || t.namesAnEnd(rows[start], rows[start+1:]):
		return start + 1, rows[start], nil
	case len(rows) > start+1 && !slices.ContainsFunc(rows[start].Fields, text.IsValue) && !sameStem(rows[start], rows[start+1]):
		t.Doubt = rows[start] // settled at the end, by whether its names come again
	case len(rows) == start+1 && len(rows[start].Fields) > 2 && !slices.ContainsFunc(rows[start].Fields, text.IsValue):
		t.Note(rows[start].Line, "%s is read as the only edge, but may be a header with no rows below it", rows[start].Show(t.Sep))
	}
	return start, text.Row{}, nil
}

// isNumberTable says whether the ids are numbers from rows[start] on, and the
// rows above are not edges between names, which would share some.
func isNumberTable(rows []text.Row, start int) bool {
	header := rows[start-1]
	a, b := header.Ends()
	return !slices.ContainsFunc(rows[start:], func(r text.Row) bool {
		return !r.IsNumeric() && !r.IsLone() && !slices.EqualFunc(r.Fields, header.Fields, bytes.Equal)
	}) && !slices.ContainsFunc(rows[:start-1], func(r text.Row) bool {
		return len(r.Fields) == len(header.Fields) && (r.Has(a) || r.Has(b))
	})
}

// aboveNumbers judges the row above rows[start], the first row of numbers.
func (t *guesser) aboveNumbers(rows []text.Row, start int) (int, text.Row, error) {
	row := rows[start-1]
	a, b := row.Ends()
	isSetOff := rows[start].Line > row.Line+1
	switch {
	case t.opts.Header == HeaderYes && row.IsLone() && !text.IsInteger(a):
		return start + 1, rows[start], nil
	case t.opts.Header == HeaderYes:
	case text.IsNumber(a) && !isSetOff && (row.IsLone() || len(row.Fields) == len(rows[start].Fields)) && len(row.Fields[0]) > 0,
		text.IsNumber(b) && !isSetOff && len(row.Fields) == len(rows[start].Fields):
		return 0, row, t.ErrorAt(row.Line, "%s is ambiguous: a header, or an edge unlike the others; %s", row.Show(t.Sep), HeaderHint)
	case row.IsLone() || t.Sep == ' ' && len(row.Fields) != len(rows[start].Fields):
		return start, text.Row{}, nil
	case t.Sep == ' ' || slices.ContainsFunc(row.Fields, text.IsValue):
		t.Note(row.Line, headerNote, row.Show(t.Sep))
	}
	return start, row, nil
}

// isKnownHeader says whether rows[i] has known column names, and
// is not an edge between vertices that happen to have such names.
func (t *guesser) isKnownHeader(rows []text.Row, i int) bool {
	row, below := rows[i], rows[i+1:]
	c := namedColumns(row.Fields)
	if !c.found() {
		return c.Weight >= 0 && len(row.Fields) > 2 && len(below) > 0 && len(below[0].Fields) == len(row.Fields) &&
			text.IsNumber(below[0].Fields[c.Weight]) && labelsNumbers(row, below)
	}
	if t.Sep == ' ' && len(below) > 0 && len(row.Fields) > len(below[0].Fields) && c.From+c.To != 1 {
		return false // a sentence, such as "Flights from Oslo to Rome"
	}
	likeAbove := i > 0 && !rows[i-1].IsLone() && len(rows[i-1].Fields) == len(row.Fields)
	if t.opts.Header == HeaderYes || c.Strong && !likeAbove && !slices.ContainsFunc(row.Fields, text.IsValue) {
		return true
	}
	if !c.Strong && (likeAbove || slices.ContainsFunc(row.Fields, text.IsValue) || len(below) > 0 && sameStem(row, below[0])) {
		return false
	}
	from, to := row.Fields[c.From], row.Fields[c.To]
	if slices.ContainsFunc(rows, func(r text.Row) bool {
		a, b := text.Cell(r.Fields, c.From), text.Cell(r.Fields, c.To)
		repeatsHeader := bytes.Equal(a, from) && bytes.Equal(b, to)
		return !repeatsHeader && (bytes.Equal(a, from) || bytes.Equal(a, to) || bytes.Equal(b, from) || bytes.Equal(b, to))
	}) {
		return false
	}
	if !c.Strong && len(below) > 0 && !below[0].IsNumeric() && !labelsNumbers(row, below) {
		t.Note(row.Line, headerNote, row.Show(t.Sep))
	}
	return true
}

// isTitle says whether rows[i], which is not the last, is no part of the table:
// a single text, or text of another width that a blank line sets off.
func isTitle(rows []text.Row, i int) bool {
	if a, _ := rows[i].Ends(); rows[i].IsLone() {
		return !text.IsInteger(a)
	}
	width := len(rows[len(rows)-1].Fields)
	for ; i+1 < min(len(rows), maxTitleRows) && !rows[i].IsNumeric() && len(rows[i].Fields) != width; i++ {
		if rows[i+1].Line > rows[i].Line+1 {
			return len(rows[i+1].Fields) == width
		}
	}
	return false
}

// labelsNumbers says whether row is all text, above a column of numbers.
func labelsNumbers(row text.Row, below []text.Row) bool {
	if len(below) == 0 || slices.ContainsFunc(row.Fields, text.IsValue) {
		return false
	}
	a, b := row.Ends()
	if slices.ContainsFunc(below, func(r text.Row) bool { return r.Has(a) || r.Has(b) }) {
		return false
	}
	for col, name := range row.Fields {
		if len(name) > 0 && !slices.ContainsFunc(below, func(r text.Row) bool { return !text.IsNumber(text.Cell(r.Fields, col)) }) {
			return true
		}
	}
	return false
}

// namesAnEnd says whether row has a word such as source, and shares no value with
// the rows of a CSV or TSV file below it.
func (t *guesser) namesAnEnd(row text.Row, below []text.Row) bool {
	names := slices.ContainsFunc(parseHeadings(row.Fields), func(h heading) bool {
		return slices.Contains(sourceWords, h.key) || slices.Contains(targetWords, h.key)
	})
	if !names || t.Sep == ' ' || len(below) == 0 || slices.ContainsFunc(row.Fields[:min(len(row.Fields), maxUnnamed)], func(f []byte) bool {
		return text.IsValue(f) || slices.ContainsFunc(below, func(r text.Row) bool { return r.Has(f) })
	}) {
		return false
	}
	t.Note(row.Line, headerNote, row.Show(t.Sep))
	return true
}

// sameStem says whether two rows have ids of one pattern, such as n1 and n27.
func sameStem(x, y text.Row) bool {
	same := func(a, b []byte) bool {
		stem := bytes.TrimRight(a, "0123456789")
		return len(stem) < len(a) && len(b) > len(stem) && bytes.Equal(stem, bytes.TrimRight(b, "0123456789"))
	}
	xa, xb := x.Ends()
	ya, yb := y.Ends()
	return same(xa, ya) && same(xb, yb)
}

// hasRowNames recognises R's write.table, whose header has no cell for the
// quoted row numbers that start each row.
func hasRowNames(header text.Row, data []text.Row, head []text.Line) bool {
	for i, r := range data {
		if len(r.Fields) != len(header.Fields)+1 || string(r.Fields[0]) != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(data) > 0 && slices.ContainsFunc(head, func(l text.Line) bool {
		return l.Number == data[0].Line && l.Text[0] == '"'
	})
}

// isUnits recognises a second header row, which has nothing for the ends.
func isUnits(row text.Row, from, to int) bool {
	isBlank := func(f []byte) bool { return len(f) == 0 || string(f) == "-" }
	return isBlank(text.Cell(row.Fields, from)) && isBlank(text.Cell(row.Fields, to)) && !slices.ContainsFunc(row.Fields, text.IsValue)
}
