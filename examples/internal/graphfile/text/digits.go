package text

import (
	"bytes"
	"math"
	"slices"
)

// ParseDigits parses decimal digits that fit 64 bits.
func ParseDigits[T string | []byte](b T) (n uint64, ok bool) {
	for i := range len(b) {
		d := uint64(b[i] - '0')
		if d > 9 || i >= 19 && n > (math.MaxUint64-d)/10 {
			return 0, false
		}
		n = n*10 + d
	}
	return n, len(b) > 0
}

// plainDigits is the most digits of a number in a plain row. Any such number is
// exact as a weight too.
const plainDigits = 15

// Syntax is how a format lays out a row.
type Syntax struct {
	Sep       byte // ' ' stands for any run of blanks
	Tag       byte // the letter before the fields, or 0
	Multiline bool // a quoted field may go on in the next line
	List      bool // every field is a vertex
}

// ScanPlain appends to row the numbers in the first line of text, and returns
// that line's size with its line end. The size is 0 unless the line is plain: it
// has only short whole numbers, without leading zeros. Most large files have
// nothing else, and this one pass saves splitting them into lines and fields.
func (s Syntax) ScanPlain(row []uint64, text []byte) (_ []uint64, size int) {
	i := 0
	if s.Tag != 0 {
		if len(text) < 2 || text[0] != s.Tag || text[1] != ' ' {
			return row, 0
		}
		i = 2
	}
	for {
		start, n := i, uint64(0)
		for ; i < len(text) && text[i]-'0' <= 9; i++ {
			n = n*10 + uint64(text[i]-'0')
		}
		switch digits := i - start; {
		case i == len(text), digits > plainDigits, digits > 1 && text[start] == '0', digits == 0 && s.Sep != ' ':
			return row, 0
		case digits > 0:
			row = append(row, n)
		}
		c := text[i]
		switch i++; {
		case c == '\n':
			return row, i
		case c == s.Sep, c == '\t' && s.Sep == ' ':
		case c == '\r' && i < len(text) && text[i] == '\n':
			return row, i + 1
		default:
			return row, 0
		}
	}
}

// ParseWhole also takes a whole number that went through floating point: 12.0
// from pandas, 1e+05 from R, 1.200e+01 from NumPy. It wants the exponent's
// sign, since 12e3 may as well be a name.
func ParseWhole(b []byte) (uint64, bool) {
	if n, ok := ParseDigits(b); ok || len(b) == 0 || b[0]-'0' > 9 {
		return n, ok
	}
	var exponent uint64
	e := bytes.IndexAny(b, "eE")
	if e >= 0 {
		var ok bool
		if exponent, ok = ParseDigits(b[min(e+2, len(b)):]); !ok || b[e+1] != '+' || exponent > 19 {
			return 0, false
		}
		b = b[:e]
	}
	var fraction []byte
	if i := bytes.IndexAny(b, ".,"); i >= 0 {
		b, fraction = b[:i], b[i+1:]
		if e < 0 && len(fraction) == 3 {
			return 0, false // 1,000 is not 1
		}
	}
	n, ok := ParseDigits(b)
	for ; ok && exponent > 0; exponent-- {
		var d uint64
		if len(fraction) > 0 {
			d, fraction = uint64(fraction[0]-'0'), fraction[1:]
		}
		ok = d <= 9 && n <= (math.MaxUint64-d)/10
		n = n*10 + d
	}
	return n, ok && len(bytes.TrimLeft(fraction, "0")) == 0
}

// IsInteger says whether b is written as an integer, of any sign or size.
func IsInteger(b []byte) bool {
	if HasAt(b, 0, "\xef\xbc") { // perhaps full-width digits
		b, _ = NormalName(nil, b)
	}
	if _, ok := ParseWhole(b); ok {
		return true
	}
	if len(b) > 1 && (b[0] == '-' || b[0] == '+') {
		b = b[1:]
	}
	return len(b) > 0 && !slices.ContainsFunc(b, func(c byte) bool { return c-'0' > 9 })
}
