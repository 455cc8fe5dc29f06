package layout

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A heading is a column's name, taken apart.
type heading struct {
	words []string // in lower case, without a unit or a type
	full  string   // the words joined: "fromnodeid"
	key   string   // full without words such as id and node: "from"
}

// neo4jType is the suffix in a name such as dist:int.
var neo4jType = regexp.MustCompile(`(?i):(int|long|float|double|short|byte|string|boolean)$`)

// parseHeading gives a number, or a long text, no words.
func parseHeading(name []byte) (h heading) {
	if len(name) > 100 || !bytes.ContainsFunc(name, unicode.IsLetter) {
		return h
	}
	if i := bytes.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	if i := bytes.LastIndexByte(name, ':'); i > 0 && neo4jType.Match(name[i:]) {
		name = name[:i]
	}
	var spaced []rune
	last := ' '
	for _, r := range string(name) {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if unicode.IsLower(last) && unicode.IsUpper(r) || unicode.IsDigit(last) != unicode.IsDigit(r) {
			spaced = append(spaced, ' ')
		}
		spaced, last = append(spaced, unicode.ToLower(r)), r
	}
	h.words = strings.Fields(string(spaced))
	h.full = strings.Join(h.words, "")
	h.key = h.full
	for _, noise := range []string{"id", "name", "node", "vertex", "edge"} {
		if core := strings.TrimPrefix(strings.TrimSuffix(h.key, noise), noise); core != "" {
			h.key = core
		}
	}
	return h
}

func parseHeadings(row [][]byte) []heading {
	headings := make([]heading, len(row))
	for i, name := range row {
		headings[i] = parseHeading(name)
	}
	return headings
}

func (h heading) hasWord(words []string) bool {
	return slices.ContainsFunc(h.words, func(w string) bool { return slices.Contains(words, w) })
}

// isUnnamed says that there is no name, or one such as V1 that only numbers the column.
func (h heading) isUnnamed() bool { return h.key == "" || strings.HasSuffix(h.key, "1") }

var (
	// weightNames are keys, best first.
	weightNames = strings.Fields("weight weights wt w cost length len distance dist duration traveltime km miles metres meters minutes seconds")
	// weightStems make a weight of any name that starts or ends with one.
	weightStems = strings.Fields("weight cost length distance")
	weightWords = strings.Fields("weight cost length distance dist duration km miles")
	vagueNames  = strings.Fields("value val")
	// otherNames are numeric columns that are not weights.
	otherNames = strings.Fields("id index key type label time timestamp ts unixts date year")
)

// weightRank is lower for a better name for the weight, and -1 for none.
func (h heading) weightRank() int {
	switch i := slices.Index(weightNames, h.key); {
	case i >= 0:
		return i
	case slices.ContainsFunc(weightStems, func(s string) bool { return strings.HasPrefix(h.key, s) || strings.HasSuffix(h.key, s) }):
		return len(weightNames)
	case slices.Contains(vagueNames, h.key) && h.full != "valid":
		return len(weightNames) + 2
	case h.hasWord(weightWords) && !h.hasWord([]string{"id"}):
		return len(weightNames) + 1
	}
	return -1
}

// weightColumn returns the usable column with the best name for a weight, or -1.
func weightColumn(headings []heading, usable func(col int) bool) int {
	best := -1
	for col, h := range headings {
		if rank := h.weightRank(); rank >= 0 && usable(col) && (best < 0 || rank < headings[best].weightRank()) {
			best = col
		}
	}
	return best
}
