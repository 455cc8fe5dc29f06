// Package ids gives the vertices of a file their indices. An id is a number or a name.
//
// Workers collect the ends of a chunk's edges in a [Batch]. An [Interner] labels them,
// one chunk after another, and in the end an [Indexer] turns the labels into indices.
package ids

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/leeway/leeway/internal/graph"
)

// serial marks a label that was handed out in sequence. It is above every id
// that is its own label.
const serial = 1 << 31

// Interner gives each id a 32-bit label while the file is read, and at the end
// maps the labels to indices.
//
// A small id is its own label and costs one bit, which stays in the cache where
// a table of indices would not. Any other id gets a serial label from a hash table.
type Interner struct {
	Count uint32 // distinct ids
	// small has a bit for each id below its length in bits, which stays in
	// proportion to count. An id keeps its entry when small grows to cover it.
	small []uint64
	idTable
	spellings map[uint32]string // by place in entries, where a name was first written with odd blanks

	known   int // the entries before the last call of Label
	labels  []uint32
	pending []lookup
}

// Label returns the labels of a chunk's ends. They are valid until the next call.
func (in *Interner) Label(c *Batch) []uint32 {
	in.known = len(in.entries)
	in.labels = slices.Grow(in.labels[:0], len(c.Ends))[:len(c.Ends)]
	labels, names := in.labels, c.names
	for i, id := range c.Ends {
		switch {
		case len(names) > 0 && int(names[0].end) == i:
			in.pending = append(in.pending, lookup{i, uint32(id), &names[0]})
			names = names[1:]
		case id/64 < uint64(len(in.small)):
			labels[i] = in.addSmall(id)
			continue
		default:
			in.pending = append(in.pending, lookup{i, hashNumber(id), nil})
		}
		if len(in.pending) == lookupBatch {
			in.labelPending(c)
		}
	}
	in.labelPending(c)
	return labels
}

func (in *Interner) addSmall(id uint64) uint32 {
	word := &in.small[id/64]
	in.Count += uint32(^*word >> (id % 64) & 1)
	*word |= 1 << (id % 64)
	return uint32(id)
}

// labelPending labels the ends that may need the hash table.
func (in *Interner) labelPending(c *Batch) {
	in.prefetch(in.pending)
	for _, p := range in.pending {
		id, name := c.Ends[p.end], []byte(nil)
		if p.name != nil {
			id, name = uint64(p.name.line), c.nameText[p.name.start:p.name.stop]
		} else if id/64 < uint64(len(in.small)) || in.grow(id) {
			in.labels[p.end] = in.addSmall(id)
			continue
		}
		place, added := in.add(p.hash, id, name)
		if in.labels[p.end] = serial | place; !added {
			continue
		}
		if in.Count++; p.name != nil && p.name.written < p.name.start {
			if in.spellings == nil {
				in.spellings = map[uint32]string{}
			}
			in.spellings[place] = string(c.nameText[p.name.written:p.name.start])
		}
	}
	in.pending = in.pending[:0]
}

// grow extends small to cover id, if there are enough vertices to justify it.
// It at least doubles, so the entries are swept only a few times.
func (in *Interner) grow(id uint64) bool {
	size := max(id/64+1, 2*uint64(len(in.small)))
	if size > min(uint64(in.Count)/4+64, serial/64) { // 16 bits a vertex
		return false
	}
	in.small = append(in.small, make([]uint64, int(size)-len(in.small))...)
	for _, e := range in.entries {
		if e.Name == "" && e.number/64 < size {
			in.small[e.number/64] |= 1 << (e.number % 64)
		}
	}
	return true
}

func (in *Interner) hasNumber(id uint64) bool {
	if id/64 < uint64(len(in.small)) {
		return in.small[id/64]>>(id%64)&1 != 0
	}
	return in.has(hashNumber(id), id, nil)
}

func (in *Interner) hasName(name string) bool {
	return name != "" && in.has(uint32(hashName([]byte(name))), 0, []byte(name))
}

// Indexer maps labels to indices.
type Indexer struct {
	small    []uint64
	below    []uint32 // below[i] counts the ids in small[:i]
	ofSerial []uint32
}

func (x *Indexer) index(label uint32) uint32 {
	if label >= serial {
		return x.ofSerial[label-serial]
	}
	return x.below[label/64] + uint32(bits.OnesCount64(x.small[label/64]&(1<<(label%64)-1)))
}

// Relabel replaces the labels in arcs by indices.
func (x *Indexer) Relabel(arcs []graph.Arc) {
	for i, a := range arcs {
		arcs[i] = graph.Arc{From: x.index(a.From), To: x.index(a.To)}
	}
}

// Finish empties the interner. It returns the ids in the order of their indices,
// which keeps the locality of the file's numbering, and the index of each label.
func (in *Interner) Finish() (numbers []uint64, names []string, x Indexer) {
	x = Indexer{in.small, make([]uint32, len(in.small)), make([]uint32, len(in.entries))}
	named := 0
	for _, e := range in.entries {
		named += min(len(e.Name), 1)
	}
	numbers, names = make([]uint64, 0, int(in.Count)-named), make([]string, 0, named)
	for i, word := range in.small {
		x.below[i] = uint32(len(numbers))
		for ; word != 0; word &= word - 1 {
			numbers = append(numbers, 64*uint64(i)+uint64(bits.TrailingZeros64(word)))
		}
	}
	type largeID struct {
		number uint64
		place  int
	}
	large := make([]largeID, 0, cap(numbers)-len(numbers))
	for place, e := range in.entries {
		switch {
		case e.Name != "":
			x.ofSerial[place] = uint32(cap(numbers) + len(names))
			names = append(names, cmp.Or(in.spellings[uint32(place)], e.Name))
		case e.number/64 < uint64(len(in.small)):
			x.ofSerial[place] = x.index(uint32(e.number))
		default:
			large = append(large, largeID{e.number, place})
		}
	}
	slices.SortFunc(large, func(a, b largeID) int { return cmp.Compare(a.number, b.number) })
	for _, id := range large {
		x.ofSerial[id.place] = uint32(len(numbers))
		numbers = append(numbers, id.number)
	}
	*in = Interner{}
	return numbers, names, x
}
