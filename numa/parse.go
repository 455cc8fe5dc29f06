package numa

import (
	"cmp"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// maxNumber caps CPU and node IDs, distances and cache levels, and with them
// the memory that a corrupt file can claim. Linux supports 8,192 CPUs.
const maxNumber = 1<<16 - 1

// span is an inclusive range of IDs.
type span struct{ first, last int }

// idSet is a set of CPU or node IDs, as ascending spans that do not touch. Its
// size follows the text it came from, not the width of the ranges.
type idSet []span

// add extends the set by a span that starts no lower than any before it.
func (s idSet) add(next span) idSet {
	if n := len(s); n > 0 && next.first <= s[n-1].last+1 {
		s[n-1].last = max(s[n-1].last, next.last)
		return s
	}
	return append(s, next)
}

// setOf merges spans given in any order.
func setOf(spans []span) idSet {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	var set idSet
	for _, next := range spans {
		set = set.add(next)
	}
	return set
}

// all yields the IDs in ascending order.
func (s idSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, r := range s {
			for id := r.first; id <= r.last; id++ {
				if !yield(id) {
					return
				}
			}
		}
	}
}

func (s idSet) has(id int) bool {
	i, _ := slices.BinarySearchFunc(s, id, func(r span, id int) int { return cmp.Compare(r.last, id) })
	return i < len(s) && s[i].first <= id
}

func (s idSet) count() int {
	n := 0
	for _, r := range s {
		n += r.last - r.first + 1
	}
	return n
}

// parseNumber parses an unsigned decimal of at most maxNumber.
func parseNumber(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil || n > maxNumber {
		return 0, fmt.Errorf("%.24q is not a number from 0 to %d", text, maxNumber)
	}
	return int(n), nil
}

// parseList parses the kernel's list format, such as "0-3,8".
func parseList(text string) (idSet, error) {
	if text == "" {
		return nil, nil
	}
	var spans []span
	for item := range strings.SplitSeq(text, ",") {
		low, high, isRange := strings.Cut(item, "-")
		if !isRange {
			high = low
		}
		first, lowErr := parseNumber(low)
		last, highErr := parseNumber(high)
		if err := cmp.Or(lowErr, highErr); err != nil {
			if isRange {
				err = fmt.Errorf("range %.24q: %w", item, err)
			}
			return nil, err
		}
		if first > last {
			return nil, fmt.Errorf("range %.24q runs backwards", item)
		}
		spans = append(spans, span{first, last})
	}
	return setOf(spans), nil
}

// parseMask parses the kernel's mask format: 32-bit hex words between commas,
// most significant first.
func parseMask(text string) (idSet, error) {
	if text == "" {
		return nil, nil
	}
	var set idSet
	base := 0
	for _, item := range slices.Backward(strings.Split(text, ",")) {
		word, err := strconv.ParseUint(item, 16, 32)
		if err != nil {
			return nil, fmt.Errorf("%.24q is not a 32-bit hex word", item)
		}
		for ; word != 0; word &= word - 1 {
			id := base + bits.TrailingZeros64(word)
			if id > maxNumber {
				return nil, fmt.Errorf("bit %d is past the limit of %d", id, maxNumber)
			}
			set = set.add(span{id, id})
		}
		base += 32
	}
	return set, nil
}

// parseRow parses numbers separated by spaces.
func parseRow(text string) ([]int, error) {
	var row []int
	for item := range strings.FieldsSeq(text) {
		n, err := parseNumber(item)
		if err != nil {
			return nil, err
		}
		row = append(row, n)
	}
	return row, nil
}
