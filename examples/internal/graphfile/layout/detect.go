package layout

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// foreign recognises, by its first line, a text that would otherwise pass for a
// list of names.
var foreign = []struct {
	start *regexp.Regexp
	kind  string
}{
	{regexp.MustCompile(`(?i)^<(!doctype html|html)`), "a web page, perhaps from a failed download"},
	{regexp.MustCompile(`(?i)^<(\?xml|graphml|gexf)`), "XML (GraphML or GEXF)"},
	{regexp.MustCompile(`^(\{\s*("|$)|\[\s*([\[{]|$))`), "JSON"},
	{regexp.MustCompile(`(?i)^\*(vertices|network)\b`), "a Pajek network"},
	{regexp.MustCompile(`(?i)^(strict\s+)?(di)?graph\b[^,;]*\{($|[^'"}])`), "Graphviz DOT"},
	{regexp.MustCompile(`(?i)^(graph\s*\[|creator\s+")`), "GML"},
	{regexp.MustCompile(`^version https://git-lfs`), "a Git LFS pointer, not the data"},
}

// detectFormat returns FormatAuto for any kind of table or adjacency list.
func (t *guesser) detectFormat(head []text.Line) (Format, error) {
	var rows, arcs, cLines int
	prose := false // some "c" line cannot be an edge from a vertex named c
	for _, line := range head {
		if IsBanner(line.Text) {
			return FormatMatrixMarket, nil
		}
		w := text.Words(line.Text)
		if text.IsComment(line.Text) || len(w) == 0 {
			continue
		}
		if rows++; rows == 1 {
			for _, f := range foreign {
				if f.start.Match(line.Text[:min(len(line.Text), text.SniffLen)]) {
					return 0, t.ErrorAt(line.Number, "the file is %s; want an edge or adjacency list, or a CSV, DIMACS, METIS or Matrix Market file (give -format if it is one)", f.kind)
				}
			}
		}
		switch {
		case w[0] == "p" && len(w) > 1 && w[1] == "sp", w[0] == "p" && len(w) == 4 && isDIMACSProblem(w):
			return FormatDIMACS, nil
		case w[0] == "a" && IsDIMACSArc(w):
			arcs++
		case w[0] == "c" || w[0] == "p":
			cLines++
			prose = prose || len(w) == 1 || len(w) > 2 && !text.IsNumber([]byte(w[2])) && w[2][0] != '{'
		case len(w) > 1 && text.IsInteger([]byte(w[0])) && text.IsInteger([]byte(w[1])):
			if t.isMETIS() {
				return FormatMETIS, nil
			}
			return FormatAuto, nil
		}
	}
	// DIMACS without its problem line is still refused as DIMACS.
	if arcs+cLines == rows && (arcs > 0 || prose) {
		return FormatDIMACS, nil
	}
	return FormatAuto, nil
}

// IsDIMACSArc says whether the words after the first are two vertices and a weight.
func IsDIMACSArc(w []string) bool {
	return len(w) == 4 && text.IsInteger([]byte(w[1])) && text.IsInteger([]byte(w[2]))
}

func isDIMACSProblem(w []string) bool {
	return slices.Contains([]string{"edge", "edges", "col", "max", "min", "asn", "cnf", "tw"}, w[1])
}

// candidates are the separators, in order of preference.
const candidates = "\t;,| "

// How well a separator explains a line.
const (
	fitNone    = iota // fewer than two fields
	fitDirty          // a vertex would contain another separator
	fitClean          // two plain names
	fitNumbers        // two numbers
	fitHeader         // known column names
)

func fit(line []byte, sep byte) (level, width int) {
	s := text.Splitter{Sep: sep}
	fields, _ := s.Split(line) // a fault leaves no fields, and is reported when the row is read
	fields = slices.DeleteFunc(fields, func(f []byte) bool { return len(f) == 0 })
	if len(fields) < 2 {
		return fitNone, len(fields)
	}
	dirty := func(f []byte) bool {
		isTuple := f[0] == '(' && f[len(f)-1] == ')'
		quoted := bytes.Contains(line, slices.Concat([]byte{'"'}, f, []byte{'"'}))
		return !isTuple && !quoted && (bytes.ContainsAny(f, "\t;,|{\"") || f[0] == '(')
	}
	switch {
	case text.IsInteger(fields[0]) && text.IsInteger(fields[1]):
		level = fitNumbers
	case dirty(fields[0]) || dirty(fields[1]):
		level = fitDirty
	case sep != ' ' && namedColumns(fields).Strong:
		level = fitHeader
	default:
		level = fitClean
	}
	return level, len(fields)
}

// sepLine returns the separator that a line such as "sep=;" gives Excel.
func sepLine(line []byte) (byte, bool) {
	raw := strings.TrimPrefix(strings.ToLower(string(line[:min(len(line), 16)])), `"`)
	rest, ok := strings.CutPrefix(raw, "sep=")
	if !ok {
		return 0, false
	}
	if rest == "" { // the tab was trimmed
		return '\t', true
	}
	return rest[0], strings.Trim(rest[1:], `"`+rest[:1]) == ""
}

// detectSeparator lets each line vote for the separator that explains it best.
// Only the later half of the sample votes, since titles come first.
func (t *guesser) detectSeparator(head []text.Line) (byte, error) {
	if t.opts.Format != FormatAuto && t.opts.Format != FormatAdjacency {
		return separators[t.opts.Format], nil
	}
	rows := slices.DeleteFunc(slices.Clone(head), func(l text.Line) bool {
		return text.IsComment(l.Text) || len(bytes.Trim(l.Text, candidates+`"`)) == 0
	})
	if len(rows) == 0 {
		return ' ', nil
	}
	if sep, ok := sepLine(rows[0].Text); ok {
		if strings.IndexByte(candidates, sep) < 0 {
			return 0, t.ErrorAt(rows[0].Number, "the separator %q is not supported: want a comma, semicolon, tab, bar or space", sep)
		}
		return sep, nil
	}
	if rows[0].Text[0] == '(' && t.declaresLists(head) { // the commas in tuples would outvote the blanks
		return ' ', nil
	}
	var votes [len(candidates)]int
	blanksFit, blanksWidth := true, 0 // blanks explain every line as well as its vote does
	for i, row := range rows {
		best, bestLevel := 0, fitNone
		for c := range len(candidates) {
			level, width := fit(row.Text, candidates[c])
			if level == fitHeader {
				return candidates[c], nil
			}
			if level > bestLevel {
				best, bestLevel = c, level
			}
			if candidates[c] == ' ' {
				blanksFit = blanksFit && level == fitClean && bestLevel == fitClean && (i == 0 || width == blanksWidth)
				blanksWidth = width
			}
		}
		if bestLevel > fitNone && i >= len(rows)/2 {
			votes[best] += len(rows)
		} else if bestLevel > fitNone {
			votes[best]++ // breaks ties
		}
	}
	sep := candidates[slices.Index(votes[:], slices.Max(votes[:]))]
	if blanksFit && sep != ' ' && sep != '\t' {
		return 0, t.ErrorAt(rows[0].Number, "the separator in %s is ambiguous: give -format %s for %q, or -format edgelist for spaces",
			text.Show(rows[0].Text), formatOf(sep), sep)
	}
	return sep, nil
}

// IsBanner recognises the first line of a Matrix Market file.
func IsBanner(line []byte) bool {
	if !text.HasAt(line, 0, "%") {
		return false
	}
	w := text.Words(line)
	return strings.TrimLeft(w[0], "%") == "matrixmarket" || len(w) > 2 && w[1] == "matrixmarket" && w[2] == "matrix"
}
