package twod

import (
	"math/rand/v2"

	"github.com/leeway/leeway/internal/atom"
)

// A segment holds the next slots of every lane of a queue, a whole number of windows
// for each. Along a lane the slots read: taken, then items (or abandoned), then at
// most one writing or closed, then free.
//
// A lane's put frontier is the first slot that no put has finished with, and its get
// frontier is the first that is not taken. Their indices serve as the lane's put and
// get counts, which so need no words of their own.
type segment[T any] struct {
	slots []slot // lane by lane
	items []T    // beside the slots; nil if a T fits in one
	// key is XORed with an item that is stored asWord. Any word can be an item, so under
	// each key a few would read as states. Such a put abandons slots until it comes to
	// the next segment. The key is random, so that no input makes this likely.
	key   slotValue
	index int64 // how many segments came before
	// length is how many slots each lane has. It is the queue's length, except
	// in a short first segment.
	length  uint32
	storage storage

	// next is nil, the next segment, or the queue's sentinel. Once this segment is
	// drained it is the segment itself, so that an idle cursor that still
	// points here keeps no others alive.
	next atom.Pointer[segment[T]]
	_    pad
	// users counts those who may touch the slots, and has drainedBit. See enter.
	users atom.Int64
	_     pad

	puts, gets decoupledWindow
}

// fill puts v beside slot i, if that is still free.
func (g *segment[T]) fill(i int, v T) bool {
	s := &g.slots[i]
	if !s.swap(free, writing()) {
		return false
	}
	g.items[i] = v
	if !s.swap(writing(), filled()) {
		var zero T
		g.items[i] = zero // nobody reads beside a slot that was never filled
		return false
	}
	atom.Commit()
	return true
}

// take removes the item beside slot i, if there is one.
func (g *segment[T]) take(i int) (v T, ok bool) {
	if s := &g.slots[i]; s.load() != filled() || !s.swap(filled(), taken()) {
		return v, false
	}
	v, g.items[i] = g.items[i], v
	atom.Commit()
	return v, true
}

// clashes reports whether v would read as a state, in one of g's slots.
func (g *segment[T]) clashes(v T) bool { return g.storage == asWord && !isItem(toWord(v)^g.key) }

func randomKey() slotValue { return slotValue(rand.Uint64()) }

// preload puts v in slot i of a segment that is not yet shared.
func (g *segment[T]) preload(i int, v T) {
	switch s := &g.slots[i]; g.storage {
	case asPointer:
		*s.pointer() = toPointer(v)
	case asWord:
		for g.clashes(v) {
			g.key = randomKey()
		}
		s.word = toWord(v) ^ g.key
	default:
		s.word, g.items[i] = filled(), v
	}
}

// An end is the side of a lane at which puts, or gets, happen.
type end bool

const (
	putEnd end = true
	getEnd end = false
)

// behind reports whether the frontier has gone past a slot.
func (e end) behind(m slotValue) bool {
	if e == putEnd {
		return !unused(m)
	}
	return m == taken()
}

// frontier returns the first of slots[lo:hi] that e has not gone past, with its
// content, or hi. It must have gone past all before lo. The result was true when
// that slot was read.
func frontier(slots []slot, e end, lo, hi int) (int, slotValue) {
	// The frontier is usually at lo or close to it, so search in growing strides.
	for stride := 0; lo < hi; {
		i := min(lo+stride, hi-1)
		m := slots[i].load()
		switch {
		case e.behind(m):
			lo, stride = i+1, 2*stride+1
		case i == lo:
			return i, m
		default:
			stride = (i - lo) / 4
		}
	}
	return hi, taken()
}
