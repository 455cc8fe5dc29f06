package graphfile

import (
	"maps"
	"math/bits"
	"slices"
)

// serial marks a label that was handed out in sequence. It is above every id
// that is its own label.
const serial = 1 << 31

// interner gives each id a 32-bit label while the file is read, and at the end
// maps the labels to indices.
//
// A small id is its own label and costs one bit, which stays in the cache where
// a table of indices would not. Any other id gets a serial label from a map.
type interner struct {
	count   uint32 // distinct ids
	serials uint32 // serial labels handed out
	// small has a bit for each id below its length in bits, which stays in
	// proportion to count. large holds exactly the ids beyond it.
	small  []uint64
	large  map[uint64]uint32
	moved  []movedID
	byName map[string]uint32
	names  []namedVertex
}

// movedID is an id that small grew to cover after it had got a serial label.
type movedID struct{ id, label uint32 }

type namedVertex struct {
	name  string
	line  int64 // of its first appearance
	label uint32
}

func (in *interner) nextSerial() uint32 {
	in.count++
	in.serials++
	return serial | (in.serials - 1)
}

func (in *interner) number(id uint64) uint32 {
	if id/64 < uint64(len(in.small)) || in.grow(id) {
		word := &in.small[id/64]
		in.count += uint32(^*word >> (id % 64) & 1)
		*word |= 1 << (id % 64)
		return uint32(id)
	}
	label, ok := in.large[id]
	if !ok {
		if in.large == nil {
			in.large = map[uint64]uint32{}
		}
		label = in.nextSerial()
		in.large[id] = label
	}
	return label
}

// grow extends small to cover id, if there are enough vertices to justify it.
// It at least doubles, so large is swept only a few times.
func (in *interner) grow(id uint64) bool {
	size := max(id/64+1, 2*uint64(len(in.small)))
	if size > min(uint64(in.count)/4+64, serial/64) { // 16 bits a vertex
		return false
	}
	in.small = append(in.small, make([]uint64, int(size)-len(in.small))...)
	for id, label := range in.large {
		if id/64 < size {
			in.small[id/64] |= 1 << (id % 64)
			in.moved = append(in.moved, movedID{uint32(id), label})
			delete(in.large, id)
		}
	}
	if len(in.large) == 0 {
		in.large = nil
	}
	return true
}

func (in *interner) hasNumber(id uint64) bool {
	return id/64 < uint64(len(in.small)) && in.small[id/64]>>(id%64)&1 != 0 || in.large[id] != 0
}

func (in *interner) name(name []byte, line int64) uint32 {
	label, ok := in.byName[string(name)]
	if !ok {
		if in.byName == nil {
			in.byName = map[string]uint32{}
		}
		key := string(name)
		label = in.nextSerial()
		in.byName[key] = label
		in.names = append(in.names, namedVertex{key, line, label})
	}
	return label
}

// finish empties the interner. It returns the ids in the order of their indices,
// which keeps the locality of the file's numbering, and the index of each label.
func (in *interner) finish() (numbers []uint64, names []string, index func(label uint32) uint32) {
	small, below := in.small, make([]uint32, len(in.small)) // below[i] counts the ids in small[:i]
	ofSerial := make([]uint32, in.serials)
	index = func(label uint32) uint32 {
		if label >= serial {
			return ofSerial[label-serial]
		}
		return below[label/64] + uint32(bits.OnesCount64(small[label/64]&(1<<(label%64)-1)))
	}
	numbers = make([]uint64, 0, int(in.count)-len(in.names))
	for i, word := range small {
		below[i] = uint32(len(numbers))
		for ; word != 0; word &= word - 1 {
			numbers = append(numbers, 64*uint64(i)+uint64(bits.TrailingZeros64(word)))
		}
	}
	for _, m := range in.moved {
		ofSerial[m.label-serial] = index(m.id)
	}
	low := len(numbers)
	numbers = slices.AppendSeq(numbers, maps.Keys(in.large))
	slices.Sort(numbers[low:])
	for i := low; i < len(numbers); i++ {
		ofSerial[in.large[numbers[i]]-serial] = uint32(i)
	}
	names = make([]string, len(in.names))
	for i, n := range in.names {
		names[i], ofSerial[n.label-serial] = n.name, uint32(len(numbers)+i)
	}
	*in = interner{}
	return numbers, names, index
}
