package layout

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// findColumn returns the columns that a flag names: exactly, or else in another
// letter case, or else without their punctuation, unit or type.
func findColumn(header [][]byte, flag string) (found []int) {
	want, _ := text.NormalName(nil, text.Trim([]byte(flag)))
	full := parseHeading(want).full
	for _, matches := range []func(name []byte) bool{
		func(name []byte) bool { return bytes.Equal(name, want) },
		func(name []byte) bool { return bytes.EqualFold(name, want) },
		func(name []byte) bool { return full != "" && parseHeading(name).full == full },
	} {
		for col, name := range header {
			if name, _ = text.NormalName(nil, name); len(name) > 0 && matches(name) {
				found = append(found, col)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// hasFlagged says whether the flags name columns, and row has them all.
func (t *guesser) hasFlagged(row [][]byte) bool {
	names := slices.DeleteFunc([]string{t.opts.From, t.opts.To, t.opts.Weight}, func(flag string) bool {
		return flag == "" || text.IsInteger([]byte(flag))
	})
	return len(names) > 0 && len(row) > 1 && !slices.ContainsFunc(names, func(flag string) bool { return findColumn(row, flag) == nil })
}

// flagged returns the columns that -from, -to and -weight give, or -1.
func (t *guesser) flagged(header text.Row, data []text.Row) (from, to, weight int, err error) {
	line, width := firstLine(header, data), max(len(header.Fields), widest(data))
	flags, cols := [3]string{"from", "to", "weight"}, [3]int{-1, -1, -1}
	for i, value := range [3]string{t.opts.From, t.opts.To, t.opts.Weight} {
		found := findColumn(header.Fields, value)
		n, err := strconv.Atoi(value)
		isNumber := err == nil
		switch err = nil; {
		case value == "":
			continue
		case len(found) == 1:
			if cols[i] = found[0]; isNumber && n != found[0]+1 {
				t.Note(line, "-%s %d is taken as the name of column %d", flags[i], n, found[0]+1)
			}
		case isNumber && n >= 1 && n <= width:
			cols[i] = n - 1
		case isNumber:
			err = t.ErrorAt(line, "-%s %d is no column: they are numbered from 1 to %d", flags[i], n, width)
		case len(found) > 1:
			err = t.ErrorAt(line, "-%s %s is ambiguous: columns %d and %d have that name; give the number", flags[i], text.Show(value), found[0]+1, found[1]+1)
		case flags[i] == "weight" && dataColumn(data, value) >= 0:
			cols[i], t.WeightKey = dataColumn(data, value), value
		case len(header.Fields) == 0:
			err = t.ErrorAt(line, "-%s %s names no column: the file has no header with that name; give a number from 1 to %d", flags[i], text.Show(value), width)
		default:
			err = t.ErrorAt(line, "-%s %s names no column in %s; give one of those, or a number from 1 to %d", flags[i], text.Show(value), header.Show(t.Sep), width)
		}
		if other := slices.Index(cols[:i], cols[i]); err == nil && other >= 0 {
			err = t.ErrorAt(line, "-%s and -%s both give column %d", flags[other], flags[i], cols[i]+1)
		}
		if err != nil {
			return 0, 0, 0, err
		}
	}
	return cols[0], cols[1], cols[2], nil
}

// dataColumn returns NetworkX's data column if some row has the key there, or -1.
func dataColumn(data []text.Row, key string) int {
	for _, r := range data {
		if col := slices.IndexFunc(r.Fields, text.IsData); col >= 0 {
			if _, ok := text.DataWeight(r.Fields[col], key); ok {
				return col
			}
		}
	}
	return -1
}
