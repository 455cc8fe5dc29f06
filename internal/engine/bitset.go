package engine

import "math/bits"

// A bitset hands out small numbers. The zero value has given out none.
type bitset struct {
	words []uint64
	full  int // the words before this one have no free bit
}

func (b *bitset) has(n int) bool { return n>>6 < len(b.words) && b.words[n>>6]&(1<<(n&63)) != 0 }

// lowest returns the first free number.
func (b *bitset) lowest() int {
	for ; b.full < len(b.words); b.full++ {
		if free := ^b.words[b.full]; free != 0 {
			return b.full*64 + bits.TrailingZeros64(free)
		}
	}
	return b.full * 64
}

func (b *bitset) take(n int) {
	for n>>6 >= len(b.words) {
		b.words = append(b.words, 0)
	}
	b.words[n>>6] |= 1 << (n & 63)
}

func (b *bitset) takeLowest() int {
	n := b.lowest()
	b.take(n)
	return n
}

func (b *bitset) put(n int) {
	b.words[n>>6] &^= 1 << (n & 63)
	b.full = min(b.full, n>>6)
}
