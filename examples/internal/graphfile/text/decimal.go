package text

import (
	"bytes"
	"errors"
	"strconv"
	"unicode/utf8"
)

// Decimals reads numbers in any common notation. A lone mark before three
// digits, as in 1,234, is read as a decimal mark and remembered: the rest of the
// file has to bear that out.
type Decimals struct {
	point, comma markUse
	buf          []byte
}

type markUse struct {
	decimal   bool   // some weight has it as its decimal mark beyond doubt
	doubtful  string // the first weight in which it could group thousands
	doubtLine int64
}

// Merge adds what a later part of the file has shown.
func (p *Decimals) Merge(later *Decimals) {
	p.point.merge(later.point)
	p.comma.merge(later.comma)
}

// Reset forgets the marks that were seen.
func (p *Decimals) Reset() { *p = Decimals{buf: p.buf} }

func (u *markUse) merge(later markUse) {
	if u.decimal = u.decimal || later.decimal; u.doubtful == "" {
		u.doubtful, u.doubtLine = later.doubtful, later.doubtLine
	}
}

// IsNumber says whether text is a number in any common notation.
func IsNumber(text []byte) bool {
	var p Decimals
	_, ok := p.Parse(text, 0)
	return ok
}

// Parse reads a number on the given line.
func (p *Decimals) Parse(text []byte, line int64) (float64, bool) {
	// Rewrite the text in ASCII, with _ for each blank or apostrophe.
	b := p.buf[:0]
	for rest := text; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		switch {
		case r == ' ' || r == '\'' || r == '\u00a0' || r == '\u202f' || r == '\u2009' || r == '’' || size == 1 && rest[0] == 0xa0:
			r = '_'
		case r == '−':
			r = '-'
		case r == 'D' || r == 'd': // Fortran's exponent
			r = 'e'
		case r >= '＋' && r <= '９':
			r += '0' - '０'
		case r >= utf8.RuneSelf || r == 'x' || r == 'X' || r == '_':
			return 0, false
		}
		b, rest = append(b, byte(r)), rest[size:]
	}
	p.buf = b
	if last := bytes.LastIndexAny(b, ".,_"); last >= 0 {
		var ok bool
		if b, ok = p.resolveMarks(b, last, text, line); !ok {
			return 0, false
		}
	}
	w, err := strconv.ParseFloat(string(b), 64)
	return w, err == nil || errors.Is(err, strconv.ErrRange)
}

// resolveMarks rewrites b, whose last mark is b[last], with a decimal point and
// no grouping.
func (p *Decimals) resolveMarks(b []byte, last int, text []byte, line int64) ([]byte, bool) {
	mark, first := b[last], bytes.IndexAny(b, ".,_")
	use := &p.point
	if mark == ',' {
		use = &p.comma
	}
	whole := len(b) // where the whole part ends
	if mark != '_' && (first == last || b[first] != mark) {
		whole, b[last] = last, '.'
		if first == last && isGrouped(b, '.') {
			if use.doubtful == "" {
				use.doubtful, use.doubtLine = string(text), line
			}
		} else {
			use.decimal = true
		}
	}
	if first == whole {
		return b, true
	}
	group := b[first]
	if !isGrouped(b[:whole], group) {
		return nil, false
	}
	out := b[:0]
	for i, c := range b {
		if i >= whole || c != group {
			out = append(out, c)
		}
	}
	return out, true
}

// isGrouped says whether b could be a whole number with mark between thousands.
func isGrouped(b []byte, mark byte) bool {
	if len(b) > 0 && (b[0] == '+' || b[0] == '-') {
		b = b[1:]
	}
	for i, c := range b {
		if atMark := (len(b)-i)%4 == 0; atMark && c != mark || !atMark && c-'0' > 9 {
			return false
		}
	}
	return len(b) > 4 && b[0] != '0' && b[0] != mark
}

// Check refuses a weight whose mark the file left in doubt. Semicolons between the
// fields imply decimal commas.
func (p *Decimals) Check(c *Cursor, semicolons bool) error {
	const text = "the weight %s is ambiguous: its %s may mark decimals or thousands; write the weights with a decimal point and no thousands marks"
	commas := p.comma.decimal || semicolons && p.comma.doubtful != ""
	switch {
	case p.comma.doubtful != "" && (p.point.decimal || !commas):
		return c.ErrorAt(p.comma.doubtLine, text, Show(p.comma.doubtful), "comma")
	case p.point.doubtful != "" && commas:
		return c.ErrorAt(p.point.doubtLine, text, Show(p.point.doubtful), "point")
	case p.point.doubtful != "" && semicolons && !p.point.decimal:
		c.Note(p.point.doubtLine, "the point in %s is read as a decimal point; remove it if it marks thousands", Show(p.point.doubtful))
	}
	return nil
}
