package layout

import (
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// maxUnnamed is how many columns may be ends without a name that says so.
const maxUnnamed = 24

// chooseEnds completes the ends that the flags gave, of which -1 is not given.
// The weight is the flag's column, or -1 too.
func (t *guesser) chooseEnds(header text.Row, data []text.Row, headings []heading, from, to, weight int) (pair, error) {
	named := slices.DeleteFunc(namedPairs(headings), func(p pair) bool { return p.from == weight || p.to == weight })
	if from >= 0 && to >= 0 {
		ends := pair{from: from, to: to}
		if i := slices.IndexFunc(named, ends.hasSameColumns); i >= 0 {
			ends.byName = named[i].byName || from+to > 1
		}
		return ends, nil
	}
	c := contest{headings: headings, rows: data, profiles: map[int]*profile{}}
	if weight < 0 {
		weight = weightColumn(headings, func(col int) bool { return !headings[col].hasWord(sourceWords) && !headings[col].hasWord(targetWords) })
	}
	c.free = t.freeColumns(header, data, weight)
	if len(c.free) > 2 && len(data) > 0 {
		c.rows = t.longSample(data)
	}
	c.skipRowNames()
	if flagged := max(from, to); flagged >= 0 && !slices.Contains(c.free, flagged) {
		c.free = append(c.free, flagged)
	}
	if len(c.free) < 2 && len(named) == 0 {
		if weight >= 0 && len(header.Fields) > 0 {
			return pair{}, t.ErrorAt(header.Line, "the header %s lacks a source or a target column; give -from and -to", header.Show(t.Sep))
		}
		// The header is only a line that -header yes skips, or the rows are at fault.
		if c.free = t.freeColumns(text.Row{}, data, -1); len(c.free) < 2 {
			c.free = []int{0, 1}
		}
	}
	if t.takesFirstWords(header, data) {
		return pair{from: c.free[0], to: c.free[1]}, nil
	}
	var pairs []pair
	for _, p := range c.pairs(named) {
		if p.from == to || p.to == from {
			p.from, p.to = p.to, p.from
		}
		if (from < 0 || p.from == from) && (to < 0 || p.to == to) {
			pairs = append(pairs, p)
		}
	}
	line := firstLine(header, data)
	if len(pairs) == 0 {
		return pair{}, t.ErrorAt(line, "no column is left for the other end; give both -from and -to")
	}
	// A date is an odd end, even where nothing else could be one.
	if a, b := c.columns(pairs[0]); len(pairs) == 1 && (a.kind == moments) == (b.kind == moments) {
		return pairs[0], nil
	}
	describe := func(p pair) string {
		return columnOf(header, p.from).String() + " to " + columnOf(header, p.to).String()
	}
	r := c.decide(pairs)
	if r.rival != nil {
		hint := ""
		if t.Sep == ' ' && len(header.Fields) == 0 {
			hint = " (or quote names that have spaces, or give -format adjlist for lists of neighbours)"
		}
		return pair{}, t.ErrorAt(line, "the columns are ambiguous: edges may run from %s, or from %s; give -from and -to, each a column's name or its number from 1%s",
			describe(r.ends), describe(*r.rival), hint)
	}
	best := r.ends
	isNamed := slices.ContainsFunc(named, best.hasSameColumns)
	isFirst := len(c.free) > 1 && best.hasSameColumns(pair{from: c.free[0], to: c.free[1]})
	best.byName = best.byName || isNamed && !isFirst
	// Ends that the user would not take for granted get a note.
	if !best.strong && best.rank < rankRoles && (r.narrow || !isFirst || !isNamed && len(header.Fields) > 0) {
		t.Note(line, "edges run from %s; give -from and -to if other columns are meant", describe(best))
	}
	return best, nil
}

// firstLine is where a table's columns first show.
func firstLine(header text.Row, data []text.Row) int64 {
	if len(header.Fields) > 0 {
		return header.Line
	}
	return data[0].Line
}

// freeColumns returns the first columns that have values, apart from the weight.
// Under a header they need a name too: pandas and R give row numbers none.
func (t *guesser) freeColumns(header text.Row, data []text.Row, weight int) (free []int) {
	width := len(header.Fields)
	if width == 0 {
		width = widest(data)
	}
	for col := 0; col < width && len(free) < maxUnnamed; col++ {
		// An empty column is a margin, or comes of tabs that line columns up. In the
		// place of an end it is a fault of the rows.
		isEnd := len(header.Fields) > 0 && len(free) < 2 || len(free) == 1 && t.Sep != '\t'
		hasValues := isEnd || len(data) == 0 || slices.ContainsFunc(data, func(r text.Row) bool { return len(text.Cell(r.Fields, col)) > 0 })
		if col != weight && hasValues && (len(header.Fields) == 0 || len(header.Fields[col]) > 0) {
			free = append(free, col)
		}
	}
	return free
}

func widest(rows []text.Row) (width int) {
	for _, r := range rows {
		width = max(width, len(r.Fields))
	}
	return width
}

// takesFirstWords says that the rows are words rather than columns. -format
// edgelist takes the first two. Without it, rows of names that differ in length
// are refused as they are read.
func (t *guesser) takesFirstWords(header text.Row, data []text.Row) bool {
	isUneven := slices.ContainsFunc(data, func(r text.Row) bool { return len(r.Fields) != len(data[0].Fields) })
	return t.Sep == ' ' && len(header.Fields) == 0 && !t.opts.NamesEnds() && (t.opts.Format != FormatAuto || isUneven || len(data) == 1)
}

// longSample returns data with more of the rows below it, since two columns of
// a large graph share no value in a few rows.
func (t *guesser) longSample(data []text.Row) []text.Row {
	rows, _ := t.sample(text.LongSampleRows) // a fault is reported when its row is read
	rows = slices.DeleteFunc(rows, func(r text.Row) bool { return r.Line < data[0].Line })
	if len(rows) < len(data) {
		return data
	}
	return rows
}
