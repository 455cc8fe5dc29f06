package graphfile

import (
	"bytes"
	"maps"
	"math"
	"slices"
)

// interner numbers vertices in order of appearance. Tables hold that number
// plus one, so that zero means absent.
type interner struct {
	count uint32
	// dense serves the ids below its length, which stays in proportion to count.
	// sparse holds exactly the ids beyond it.
	dense  []uint32
	sparse map[uint64]uint32
	byName map[string]uint32
	names  []namedVertex
}

type namedVertex struct {
	name string
	line int64 // of its first appearance
}

func (in *interner) number(id uint64) uint32 {
	if id >= uint64(len(in.dense)) && !in.grow(id) {
		v := in.sparse[id]
		if v == 0 {
			if in.sparse == nil {
				in.sparse = map[uint64]uint32{}
			}
			in.count++
			v, in.sparse[id] = in.count, in.count
		}
		return v - 1
	}
	if in.dense[id] == 0 {
		in.count++
		in.dense[id] = in.count
	}
	return in.dense[id] - 1
}

// grow extends dense to cover id, if there are enough vertices to justify it.
// It at least doubles, so sparse is swept only a few times.
func (in *interner) grow(id uint64) bool {
	allowed := min(16*uint64(in.count)+1<<12, math.MaxInt/4)
	size := max(id+1, 2*uint64(len(in.dense)))
	if id >= allowed || size > allowed {
		return false
	}
	dense := make([]uint32, size)
	copy(dense, in.dense)
	for id, v := range in.sparse {
		if id < size {
			dense[id] = v
			delete(in.sparse, id)
		}
	}
	if in.dense = dense; len(in.sparse) == 0 {
		in.sparse = nil
	}
	return true
}

func (in *interner) hasNumber(id uint64) bool {
	return id < uint64(len(in.dense)) && in.dense[id] != 0 || in.sparse[id] != 0
}

func (in *interner) name(name []byte, line int64) uint32 {
	v := in.byName[string(name)]
	if v == 0 {
		if in.byName == nil {
			in.byName = map[string]uint32{}
		}
		key := string(name)
		in.count++
		v, in.byName[key] = in.count, in.count
		in.names = append(in.names, namedVertex{key, line})
	}
	return v - 1
}

// finish empties the interner. It returns the ids in their final order, which
// keeps the locality of the file's numbering, and each vertex's place in it.
func (in *interner) finish() (numbers []uint64, names []string, label []uint32) {
	label = make([]uint32, in.count)
	numbers = make([]uint64, 0, len(label)-len(in.names))
	for id, v := range in.dense {
		if v != 0 {
			label[v-1] = uint32(len(numbers))
			numbers = append(numbers, uint64(id))
		}
	}
	low := len(numbers)
	numbers = slices.AppendSeq(numbers, maps.Keys(in.sparse))
	slices.Sort(numbers[low:])
	for i := low; i < len(numbers); i++ {
		label[in.sparse[numbers[i]]-1] = uint32(i)
	}
	names = make([]string, len(in.names))
	for i, n := range in.names {
		names[i], label[in.byName[n.name]-1] = n.name, uint32(len(numbers)+i)
	}
	*in = interner{}
	return numbers, names, label
}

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
