package search

import "math/bits"

// A bitmap is a set of vertices, with a word for each block.
type bitmap []uint64

func newBitmap(vertices int) bitmap { return make(bitmap, (uint(vertices)+blockLen-1)/blockLen) }

func (b bitmap) set(v uint32) { b[v/blockLen] |= 1 << (v % blockLen) }

// bit returns 1 if v is in the set, and otherwise 0.
func (b bitmap) bit(v uint32) uint64 { return b[v/blockLen] >> (v % blockLen) & 1 }

// lowest returns the first vertex in a block's word, which must not be zero.
func lowest(block uint32, word uint64) uint32 {
	return block*blockLen + uint32(bits.TrailingZeros64(word))
}

func (b bitmap) setAll(vertices []uint32) {
	for _, v := range vertices {
		b.set(v)
	}
}

// appendNew adds vertices to the set, and appends those that were not in it to queue.
func (b bitmap) appendNew(queue, vertices []uint32) []uint32 {
	for _, v := range vertices {
		if word, bit := &b[v/blockLen], uint64(1)<<(v%blockLen); *word&bit == 0 {
			*word |= bit
			queue = append(queue, v)
		}
	}
	return queue
}

// occupied returns the blocks that have a vertex in the set. It keeps them in buf,
// which has a place for every block.
func (b bitmap) occupied(buf []uint32) []uint32 {
	n := uint64(0)
	for block, word := range b {
		buf[n] = uint32(block)
		n += (word | -word) >> 63 // one unless the word is zero, with no branch
	}
	return buf[:n]
}

// appendMembers appends the vertices in a block's word.
func appendMembers(vertices []uint32, block uint32, word uint64) []uint32 {
	for ; word != 0; word &= word - 1 {
		vertices = append(vertices, lowest(block, word))
	}
	return vertices
}
