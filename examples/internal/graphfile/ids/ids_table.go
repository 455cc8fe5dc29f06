package ids

import "hash/maphash"

// idTable is a hash table of names and large numbers, with linear probing. It is
// not a Go map because a large table misses the cache on every lookup, and only
// with the slots in view can a batch of lookups wait for memory together.
type idTable struct {
	entries []Entry // in order of appearance
	slots   []slot  // a power of two of them, at most half in use
	sink    byte    // keeps the compiler from dropping the loads in prefetch
}

// An Entry is a name, or a number if the name is empty.
type Entry struct {
	Name   string
	number uint64 // for a name, the line on which it first appears
}

// Line is where a name first appears.
func (e Entry) Line() int64 { return int64(e.number) }

type slot struct {
	hash  uint32
	entry uint32 // its place in entries plus 1, or 0 in a free slot
}

// A lookup is one of a chunk's ends, waiting for its label.
type lookup struct {
	end  int
	hash uint32
	name *nameUse // nil for a number
}

// lookupBatch is few enough lookups for all that they touch to stay in the cache.
const lookupBatch = 128

var hashSeed = maphash.MakeSeed()

func hashName(name []byte) uint64 { return maphash.Bytes(hashSeed, name) }

func hashNumber(n uint64) uint32 { return uint32(maphash.Comparable(hashSeed, n)) }

// prefetch loads what the lookups will most likely read: the slots, their entries,
// and the names. No load in one of its loops waits for another.
func (t *idTable) prefetch(batch []lookup) {
	if len(t.entries) == 0 {
		return
	}
	var (
		places [lookupBatch]uint32
		names  [lookupBatch]string
		mask   = uint32(len(t.slots) - 1)
	)
	for i, l := range batch {
		places[i] = t.slots[l.hash&mask].entry
	}
	for i, l := range batch {
		for at := l.hash & mask; places[i] != 0 && t.slots[at].hash != l.hash; places[i] = t.slots[at].entry {
			at = (at + 1) & mask
		}
	}
	for i := range batch {
		names[i] = t.entries[max(places[i], 1)-1].Name
	}
	for _, name := range names[:len(batch)] {
		if name != "" {
			t.sink += name[0]
		}
	}
}

// find returns the slot of a name, or of a number if name is nil, or else the
// free slot in which it belongs.
func (t *idTable) find(hash uint32, number uint64, name []byte) *slot {
	mask := uint32(len(t.slots) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		s := &t.slots[at]
		if s.entry == 0 {
			return s
		}
		if s.hash == hash {
			if e := &t.entries[s.entry-1]; e.Name == string(name) && (name != nil || e.number == number) {
				return s
			}
		}
	}
}

func (t *idTable) has(hash uint32, number uint64, name []byte) bool {
	return len(t.slots) > 0 && t.find(hash, number, name).entry != 0
}

// add returns an id's place in entries, and whether it is new.
func (t *idTable) add(hash uint32, number uint64, name []byte) (place uint32, added bool) {
	if 2*len(t.entries) == len(t.slots) {
		t.double()
	}
	s := t.find(hash, number, name)
	if added = s.entry == 0; added {
		t.entries = append(t.entries, Entry{string(name), number})
		*s = slot{hash, uint32(len(t.entries))}
	}
	return s.entry - 1, added
}

func (t *idTable) double() {
	old := t.slots
	t.slots = make([]slot, max(16, 2*len(old)))
	t.entries = append(make([]Entry, 0, len(t.slots)/2), t.entries...)
	mask := uint32(len(t.slots) - 1)
	for _, s := range old {
		if s.entry != 0 {
			at := s.hash & mask
			for t.slots[at].entry != 0 {
				at = (at + 1) & mask
			}
			t.slots[at] = s
		}
	}
}
