package graphfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// columns says where a row keeps the parts of its edge; -1 is nowhere.
type columns struct {
	from, to, weight int
	// strong says that the names of the ends are unlikely names for vertices.
	strong bool
}

func (c columns) found() bool { return c.from >= 0 && c.to >= 0 }

// Column names, as columnKey gives them, best first.
var (
	sourceNames = strings.Fields("source src from origin")
	targetNames = strings.Fields("target dst dest destination tgt trg to")
	weakPairs   = [][2]string{
		{"1", "2"}, {"start", "end"}, {"u", "v"}, {"i", "j"}, {"nodea", "nodeb"},
		{"parent", "child"}, {"sender", "receiver"}, {"sender", "recipient"}, {"row", "col"}, {"row", "column"},
	}
	weightNames = strings.Fields("weight weights wt w cost length len distance dist duration traveltime " +
		"km miles metres meters minutes seconds value val")
	// otherNames are numeric columns that are not weights.
	otherNames = strings.Fields("id index key type label time timestamp ts unixts date year")
)

// columnKey reduces a column's name to its core: "From Node ID" gives "from",
// "id_1" gives "1", and "Weight (kg)" gives "weight". A number gives "".
func columnKey(name []byte) string {
	if len(name) > 100 || !bytes.ContainsFunc(name, unicode.IsLetter) {
		return ""
	}
	if i := bytes.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	key := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, string(name))
	for _, noise := range []string{"id", "name", "node", "vertex", "edge"} {
		if core := strings.TrimPrefix(strings.TrimSuffix(key, noise), noise); core != "" && key != "nodea" && key != "nodeb" {
			key = core
		}
	}
	return key
}

// namedColumns finds the columns that a row would name, were it a header.
func namedColumns(row [][]byte) columns {
	keys := make([]string, len(row))
	for i, name := range row {
		keys[i] = columnKey(name)
	}
	find := func(names []string) int {
		for _, name := range names {
			if i := slices.Index(keys, name); i >= 0 {
				return i
			}
		}
		return -1
	}
	c := columns{from: find(sourceNames), to: find(targetNames), weight: find(weightNames)}
	if c.weight < 0 { // such as distance_km or total_cost
		c.weight = slices.IndexFunc(keys, func(key string) bool {
			return slices.ContainsFunc([]string{"weight", "cost", "length", "distance"}, func(name string) bool {
				return strings.HasPrefix(key, name) || strings.HasSuffix(key, name)
			})
		})
	}
	if c.strong = c.found(); c.strong {
		return c
	}
	for _, pair := range weakPairs {
		if from, to := slices.Index(keys, pair[0]), slices.Index(keys, pair[1]); from >= 0 && to >= 0 {
			c.from, c.to = from, to
			return c
		}
	}
	for from, key := range keys[:min(len(keys), 32)] { // such as person1 and person2
		if stem, ok := strings.CutSuffix(key, "1"); ok && len(stem) > 3 && slices.Contains(keys, stem+"2") {
			c.from, c.to = from, slices.Index(keys, stem+"2")
			break
		}
	}
	return c
}

// cell returns row[i], or nothing if the row has no such column.
func cell(row [][]byte, i int) []byte {
	if i < 0 || i >= len(row) {
		return nil
	}
	return row[i]
}

// positional returns the first three columns, past any empty margin. Tabs are
// also doubled to line columns up.
func (t *table) positional(rows []sampleRow) columns {
	next := func(from int) int {
		first := maxFields
		for _, r := range rows {
			for i := from; i < min(first, len(r.fields)); i++ {
				if len(r.fields[i]) > 0 {
					first = i
				}
			}
		}
		if first == maxFields || from > 0 && t.sep != '\t' {
			return from
		}
		return first
	}
	from := next(0)
	to := next(from + 1)
	return columns{from: from, to: to, weight: next(to + 1)}
}

// chooseColumns sets t.cols from the header, which may have no fields, and the
// rows below it.
func (t *table) chooseColumns(header sampleRow, data []sampleRow) error {
	named := namedColumns(header.fields)
	t.cols = named
	if !named.found() {
		t.cols = t.positional(data)
		if len(header.fields) > 0 {
			if err := t.unnamedEnds(header, named); err != nil {
				return err
			}
		}
	}
	hasNumbers := func(col int) bool {
		return slices.ContainsFunc(data, func(r sampleRow) bool {
			return isNumber(cell(r.fields, col)) || isData(cell(r.fields, col))
		})
	}
	isEnd := func(col int) bool { return col == t.cols.from || col == t.cols.to }
	hasSpareNumbers := false
	for col, name := range header.fields {
		hasSpareNumbers = hasSpareNumbers || len(name) > 0 && !isEnd(col) && hasNumbers(col)
	}
	third := max(t.cols.from, t.cols.to) + 1
	if len(header.fields) == 0 {
		third = t.cols.weight
	}
	name := cell(header.fields, third)
	t.cols.weight = -1
	switch {
	case !t.opts.Weights:
	case named.weight >= 0 && !isEnd(named.weight):
		t.cols.weight = named.weight
	case hasNumbers(third) && len(name) == 0:
		t.cols.weight = third
	case hasNumbers(third) && !named.found() && !slices.Contains(otherNames, columnKey(name)):
		t.cols.weight = third
		t.note(header.line, "no column is named weight, so the weights are taken from %s", show(name))
	case hasSpareNumbers:
		t.note(header.line, "no column is named weight, so every edge weighs 1; rename a column to use it")
	case len(name) == 0 && len(data) > 0 && len(cell(data[0].fields, third)) > 0:
		t.note(data[0].line, "column %d holds no numbers (%s), so every edge weighs 1", third+1, show(data[0].fields[third]))
	default:
		t.lateWeight = third
	}
	return nil
}

// unnamedEnds picks the ends under a header that does not name both.
func (t *table) unnamedEnds(header sampleRow, named columns) error {
	var free []int
	for i, name := range header.fields {
		// An unnamed first column is a row number, as pandas and R write it.
		if len(name) > 0 && i != named.weight {
			free = append(free, i)
		}
	}
	if len(free) > 2 && slices.Contains([]string{"id", "index", "edge", "unnamed0"}, columnKey(header.fields[free[0]])) {
		free = free[1:]
	}
	if len(free) < 2 {
		if named.weight < 0 {
			return nil // a line that -header yes skips, not column names
		}
		return t.errorAt(header.line, "the header %s lacks a source or a target column", header.show(t.sep))
	}
	t.cols.from, t.cols.to = free[0], free[1]
	if named.from == free[1] || named.to == free[0] {
		t.cols.from, t.cols.to = free[1], free[0]
	}
	if len(free) > 2 {
		t.note(header.line, "no columns are named source and target, so edges run from %s to %s",
			show(header.fields[t.cols.from]), show(header.fields[t.cols.to]))
	}
	return nil
}
