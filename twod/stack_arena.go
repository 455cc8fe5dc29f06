package twod

import (
	"errors"
	"math/bits"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/stripe"
)

// A ref names a node by its chunk's id and its position there. Zero is no node.
//
// Descriptors hold refs because CMPXCHG16B skips the collector's write barrier:
// with a pointer there, live items would be freed.
type ref uint32

const (
	refBits   = 31
	chunkBits = 6
)

// errStackFull is what a push panics with when the arena has no more refs. The cursor
// only reports it, because the borrower must release the cursor before it panics.
var errStackFull = errors.New("twod: a stack holds at most 2³¹ items")

func (r ref) chunkID() uint32 { return uint32(r) >> chunkBits }
func (r ref) index() uint     { return uint(r) & (1<<chunkBits - 1) }

// A node is an item on a stack.
type node[T any] struct {
	link
	item T // touched only by whoever holds the node off the stack
}

// take returns the item, and clears it so that the node does not keep it alive.
func (n *node[T]) take() (v T) {
	v, n.item = n.item, v
	return v
}

type chunk[T any] struct {
	nodes [1 << chunkBits]node[T]
	// free has a bit for each node that is neither in use nor in a cache.
	// Whoever raises it from zero puts the chunk on the partial list.
	free atom.Uint64
}

// An entry is the directory's record of one chunk id.
type entry[T any] struct {
	chunk atom.Pointer[chunk[T]] // nil once it has gone to the collector
	below atom.Uint32            // the next id on the list that this one is on
}

// An idStack is a linked stack of chunk ids. It has the top one in its low half, and a version in
// its high half.
type idStack = atom.Uint64

// An arena holds a stack's nodes where the collector sees them, reuses them,
// and lets go of chunks that fall empty. allocBatch and freeBatch are lock-free.
type arena[T any] struct {
	// pages[i] holds the entries for ids from 2ⁱ up to 2ⁱ⁺¹.
	pages   [refBits - chunkBits]atom.Pointer[[]entry[T]]
	all     uint64 // the free bits of an unused chunk
	maxIdle int32
	// partial lists the chunks that have free nodes, or were dropped since they were listed.
	partial stripe.Set[idStack]
	_       pad

	unusedIDs idStack // those with no chunk
	lastID    atom.Uint32
	idle      atom.Int32 // unused chunks that are kept
	_         pad

	leased cacheSet[T] // the caches of handles
}

func newArena[T any](l layout) *arena[T] {
	a := &arena[T]{all: ^uint64(0) >> (64 - l.chunkNodes), maxIdle: l.idleChunks}
	a.partial = make(stripe.Set[idStack], stripe.Count(l.partialLists))
	for list := range a.partial.All() {
		list.Store(uint64(l.initialCount) << 32)
	}
	a.unusedIDs.Store(uint64(l.initialCount) << 32)
	return a
}

func (a *arena[T]) entry(id uint32) *entry[T] {
	page := bits.Len32(id) - 1
	return &(*a.pages[page].Load())[id-1<<page]
}

func (a *arena[T]) pushID(head *idStack, id uint32) {
	for {
		old := head.Load()
		a.entry(id).below.Store(uint32(old))
		if head.CompareAndSwap(old, (old>>32+1)<<32|uint64(id)) {
			return
		}
	}
}

// popID takes the top id off a list, or returns zero if the list is empty.
func (a *arena[T]) popID(head *idStack) uint32 {
	for {
		old := head.Load()
		id := uint32(old)
		if id == 0 || head.CompareAndSwap(old, old>>32<<32|uint64(a.entry(id).below.Load())) {
			return id
		}
	}
}

func (a *arena[T]) popPartial() (id uint32) {
	a.partial.Find(func(list *idStack) bool {
		id = a.popID(list)
		return id != 0
	})
	return id
}

// A batch is some free nodes of one chunk, which keep that chunk in the arena.
// With no nodes its other fields mean nothing.
type batch[T any] struct {
	nodes uint64
	id    uint32
	chunk *chunk[T]
}

// allocBatch returns a batch of at least one node, or of none if every ref is in use.
func (a *arena[T]) allocBatch() batch[T] {
	for id := a.popPartial(); id != 0; id = a.popPartial() {
		if c := a.entry(id).chunk.Load(); c != nil {
			if nodes := c.free.Swap(0); nodes != 0 {
				if nodes == a.all {
					a.idle.Add(-1)
				}
				return batch[T]{nodes, id, c}
			}
		}
		a.pushID(&a.unusedIDs, id)
	}
	id := a.popID(&a.unusedIDs)
	if id == 0 {
		if id = a.newID(); id == 0 {
			return batch[T]{}
		}
	}
	c := new(chunk[T])
	noteAllocation[T](len(c.nodes))
	a.entry(id).chunk.Store(c)
	return batch[T]{a.all, id, c}
}

// newID returns zero if there are no more.
func (a *arena[T]) newID() uint32 {
	id := a.lastID.Add(1)
	page := bits.Len32(id) - 1
	if page >= len(a.pages) {
		a.lastID.Add(^uint32(0)) // so that failures never wrap it round
		return 0
	}
	if a.pages[page].Load() == nil {
		entries := make([]entry[T], 1<<page)
		a.pages[page].CompareAndSwap(nil, &entries)
	}
	return id
}

// freeBatch returns a batch's nodes to the arena.
func (a *arena[T]) freeBatch(b batch[T]) {
	if b.nodes == 0 {
		return
	}
	before := b.chunk.free.Or(b.nodes)
	list := a.partial.Own()
	// If the chunk is now unused and enough idle ones are kept, drop it. Clearing all
	// its free bits first keeps anyone else from allocating from it.
	if before|b.nodes == a.all && a.idle.Add(1) > a.maxIdle && b.chunk.free.CompareAndSwap(a.all, 0) {
		a.idle.Add(-1)
		a.entry(b.id).chunk.CompareAndSwap(b.chunk, nil)
		list = &a.unusedIDs
	}
	if before == 0 {
		a.pushID(list, b.id)
	}
}
