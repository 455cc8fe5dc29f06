package layout

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// fewValues is the most values that a column of labels, such as countries, has.
const fewValues = 12

// A kind is what most values of a column are, so that a row of units or a repeated
// header makes no difference.
type kind int

const (
	names     kind = iota
	integers       // of any size
	fractions      // or NetworkX's data
	moments        // dates, times, and Gephi's directions
)

var (
	// dateOrTime leaves out 1.2.10, which may as well number a section of a text.
	dateOrTime = regexp.MustCompile(`^(\d{4}[-/]\d\d[-/]\d\d|(\d\d?[-/]\d\d?[-/]\d{2,4}|\d\d?\.\d\d?\.\d{4}|\d\d\.\d\d\.\d\d|\d\d?:\d\d(:\d\d)?)( |$))`)
	// propertyWords name a property of a vertex or an edge, rather than a vertex.
	propertyWords = strings.Fields("time timestamp date year month day hour lat latitude lon lng long longitude " +
		"type kind label relation predicate count score rating balance port age")
)

// A profile describes one column of the sampled rows.
type profile struct {
	heading
	col       int
	cells     []string
	values    map[string]bool
	kind      kind
	low, high uint64 // of the whole numbers
	sparse    bool   // most cells are empty
	counts    bool   // the rows are numbered 0, 1, 2 or 1, 2, 3
}

func newProfile(h heading, rows []text.Row, col int) *profile {
	p := &profile{heading: h, col: col, values: map[string]bool{}, low: math.MaxUint64, counts: len(rows) > 1}
	var of [moments + 1]int
	for i, r := range rows {
		raw := text.Cell(r.Fields, col)
		value := string(raw)
		n, whole := text.ParseWhole(raw)
		if whole {
			p.low, p.high = min(p.low, n), max(p.high, n)
		}
		p.counts = p.counts && whole && p.low <= 1 && n == p.low+uint64(i)
		if p.cells = append(p.cells, value); value == "" {
			continue
		}
		switch p.values[value] = true; {
		case text.IsInteger(raw):
			of[integers]++
		case IsDirection(raw) || value[0]-'0' <= 9 && dateOrTime.MatchString(value):
			of[moments]++
		case text.IsValue(raw):
			of[fractions]++
		default:
			of[names]++
		}
	}
	numbers := of[integers] + of[fractions]
	switch p.sparse = 2*(numbers+of[names]+of[moments]) < len(rows); {
	case of[moments] > numbers+of[names]:
		p.kind = moments
	case of[names]+of[moments] >= numbers:
		p.kind = names
	case 8*of[fractions] > of[integers]: // real weights are whole now and then
		p.kind = fractions
	default:
		p.kind = integers
	}
	return p
}

// isProperty says that the values or the name rule the column out as an end.
func (p *profile) isProperty() bool { return p.kind >= fractions || p.hasWord(propertyWords) }

// isKey says that the column tells the rows apart, but for a chance repeat.
func (p *profile) isKey() bool { return 10*len(p.values) > 9*len(p.cells) }

// isLabel says that the column repeats a few values.
func (p *profile) isLabel() bool { return len(p.values) <= min(fewValues, len(p.cells)/2) }

// isSpare says that the column may only number or sort the rows.
func (p *profile) isSpare() bool { return p.isKey() || p.isLabel() }

// numbersRows says that the column counts the rows, and is not a path through next.
func (p *profile) numbersRows(next *profile) bool {
	return p.counts && (!p.meets(next) || 3*p.shared(next) < 2*p.union(next))
}

func (p *profile) shared(q *profile) (n int) {
	for value := range p.values {
		if q.values[value] {
			n++
		}
	}
	return n
}

// union counts the vertices that the two columns would make.
func (p *profile) union(q *profile) int { return len(p.values) + len(q.values) - p.shared(q) }

// meets says whether two columns seem to hold the same things. Names and long
// numbers are seldom shared by chance. Small numbers turn up in any column, so a third of them must be.
// The top of a large graph shares few, but they cover the same range.
func (p *profile) meets(q *profile) bool {
	switch shared := p.shared(q); {
	case p.kind != q.kind || slices.Equal(p.cells, q.cells):
		return false
	case (p.kind != integers || min(p.low, q.low) > 9999) && (shared > 2 || shared > 0 && 4*shared >= max(len(p.values), len(q.values))),
		shared > 0 && 3*shared >= p.union(q):
		return true
	}
	low, high := max(p.low, q.low), min(p.high, q.high)
	return p.kind == integers && min(len(p.values), len(q.values)) > fewValues && low < high && high-low >= (max(p.high, q.high)-min(p.low, q.low))/4*3
}

// isWrittenLike says whether the columns' first values both start with a capital,
// or both with a digit, or both with neither.
func (p *profile) isWrittenLike(q *profile) bool {
	a, _ := utf8.DecodeRuneInString(p.cells[0])
	b, _ := utf8.DecodeRuneInString(q.cells[0])
	return unicode.IsUpper(a) == unicode.IsUpper(b) && unicode.IsDigit(a) == unicode.IsDigit(b)
}

// isAsLongAs says whether the columns' values are of about one length.
func (p *profile) isAsLongAs(q *profile) bool {
	a, b := len(strings.Join(p.cells, "")), len(strings.Join(q.cells, ""))
	return 4*min(a, b) >= 3*max(a, b)
}

// describes says whether p is an attribute of q: wherever a value of q comes again,
// so does p's. It adds them to of, and returns the number of repeats, or -1 for no.
func (p *profile) describes(q *profile, of map[string]string) (repeats int) {
	for i, key := range q.cells {
		if value, seen := of[key]; !seen {
			of[key] = p.cells[i]
		} else if repeats++; value != p.cells[i] {
			return -1
		}
	}
	return repeats
}
