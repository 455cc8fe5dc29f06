package graphfile

import (
	"bytes"
	"math"
	"slices"
)

// parseDigits parses decimal digits that fit 64 bits.
func parseDigits[T string | []byte](b T) (n uint64, ok bool) {
	for i := range len(b) {
		d := uint64(b[i] - '0')
		if d > 9 || i >= 19 && n > (math.MaxUint64-d)/10 {
			return 0, false
		}
		n = n*10 + d
	}
	return n, len(b) > 0
}

// parseWhole also takes a whole number that went through floating point: 12.0
// from pandas, 1e+05 from R, 1.200e+01 from NumPy. It wants the exponent's
// sign, since 12e3 may as well be a name.
func parseWhole(b []byte) (uint64, bool) {
	if n, ok := parseDigits(b); ok || len(b) == 0 || b[0]-'0' > 9 {
		return n, ok
	}
	var exponent uint64
	e := bytes.IndexAny(b, "eE")
	if e >= 0 {
		var ok bool
		if exponent, ok = parseDigits(b[min(e+2, len(b)):]); !ok || b[e+1] != '+' || exponent > 19 {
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
	n, ok := parseDigits(b)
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

// isInteger says whether b is written as an integer, of any sign or size.
func isInteger(b []byte) bool {
	if hasAt(b, 0, "\xef\xbc") { // perhaps full-width digits
		b, _ = normalName(nil, b)
	}
	if _, ok := parseWhole(b); ok {
		return true
	}
	if len(b) > 1 && (b[0] == '-' || b[0] == '+') {
		b = b[1:]
	}
	return len(b) > 0 && !slices.ContainsFunc(b, func(c byte) bool { return c-'0' > 9 })
}
