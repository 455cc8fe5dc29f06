package rival

import "sync/atomic"

// A segment is k + 1 slots, in no order among themselves.
type segment struct {
	slots []atomic.Pointer[Item]
	next  atomic.Pointer[segment] // newer in a queue, older in a stack
	// removers counts the threads that are unlinking a stack's segment. It
	// stays positive once one has.
	removers atomic.Int32
	_        [88]byte
}

func newSegment(size int) *segment { return &segment{slots: make([]atomic.Pointer[Item], size)} }

// taken fills a queue's slot after its item, so that no slot is used twice.
var taken = new(Item)

// vacancy returns a slot that was nil, looking from a start, or nil.
func (g *segment) vacancy(start int) *atomic.Pointer[Item] {
	for _, part := range [2][]atomic.Pointer[Item]{g.slots[start:], g.slots[:start]} {
		for i := range part {
			if part[i].Load() == nil {
				return &part[i]
			}
		}
	}
	return nil
}

// find returns an item and its slot, looking from a start. If there is none it
// returns how many slots were nil.
func (g *segment) find(start int) (slot *atomic.Pointer[Item], it *Item, vacant int) {
	for _, part := range [2][]atomic.Pointer[Item]{g.slots[start:], g.slots[:start]} {
		for i := range part {
			switch it := part[i].Load(); it {
			case nil:
				vacant++
			case taken:
			default:
				return &part[i], it, 0
			}
		}
	}
	return nil, nil, vacant
}

// SegmentQueue returns the queue of Afek, Korland and Yanovsky (OPODIS 2010).
// Puts fill random slots of the last segment and gets empty the first, so a get
// passes over at most k items.
func SegmentQueue(k int) Structure {
	q, first := new(segmentQueue), newSegment(k+1)
	q.head.Store(first)
	q.tail.Store(first)
	return func(thread int) Handle { return &segmentQueueHandle{newLocal(thread), q, k + 1} }
}

type segmentQueue struct {
	head atomic.Pointer[segment]
	_    pad
	tail atomic.Pointer[segment]
	_    pad
}

type segmentQueueHandle struct {
	local
	*segmentQueue
	size int
}

func (h *segmentQueueHandle) Put(_ Side, it *Item) int64 {
	for {
		g := h.tail.Load()
		if slot := g.vacancy(h.pick(h.size)); slot != nil {
			if slot.CompareAndSwap(nil, it) {
				return 0
			}
			continue
		}
		if g.next.Load() == nil {
			g.next.CompareAndSwap(nil, newSegment(h.size))
		}
		h.tail.CompareAndSwap(g, g.next.Load())
	}
}

func (h *segmentQueueHandle) Get(Side) (*Item, int64, bool) {
	var (
		scanned   *segment
		wasVacant int
	)
	for {
		g := h.head.Load()
		slot, it, vacant := g.find(h.pick(h.size))
		switch {
		case slot != nil:
			if slot.CompareAndSwap(it, taken) {
				return it, 0, true
			}
		case vacant == 0:
			next := g.next.Load()
			if next == nil {
				return nil, 0, false
			}
			h.head.CompareAndSwap(g, next)
		case g == scanned && vacant == wasVacant: // no put between two scans
			return nil, 0, false
		default:
			scanned, wasVacant = g, vacant
		}
	}
}

// SegmentStack returns the k-stack of Henzinger, Kirsch, Payer, Sezgin and
// Sokolova (POPL 2013). Puts and gets use random slots of the top segment, so a
// get passes over at most k items.
func SegmentStack(k int) Structure {
	s := new(segmentStack)
	s.top.Store(&version{newSegment(k + 1)})
	return func(thread int) Handle { return &segmentStackHandle{newLocal(thread), s, k + 1} }
}

type segmentStack struct {
	_   pad
	top atomic.Pointer[version]
	_   pad
}

// A version names the top segment. Its address is the original's version tag.
type version struct{ *segment }

type segmentStackHandle struct {
	local
	*segmentStack
	size int
}

func (h *segmentStackHandle) Put(_ Side, it *Item) int64 {
	for {
		top := h.top.Load()
		slot := top.vacancy(h.pick(h.size))
		switch {
		case h.top.Load() != top:
		case slot == nil:
			// The new segment comes with the item, so no get unlinks it first.
			g := newSegment(h.size)
			g.slots[h.pick(h.size)].Store(it)
			g.next.Store(top.segment)
			if h.top.CompareAndSwap(top, &version{g}) {
				return 0
			}
		case slot.CompareAndSwap(nil, it) && h.commit(top, slot, it):
			return 0
		}
	}
}

// commit reports whether an item just stored will be found. If its segment is
// being unlinked, it foils that with a new version, or else takes the item back.
func (h *segmentStackHandle) commit(top *version, slot *atomic.Pointer[Item], it *Item) bool {
	return top.removers.Load() == 0 ||
		h.top.CompareAndSwap(top, &version{top.segment}) ||
		!slot.CompareAndSwap(it, nil)
}

func (h *segmentStackHandle) Get(Side) (*Item, int64, bool) {
	for {
		top := h.top.Load()
		slot, it, _ := top.find(h.pick(h.size))
		switch {
		case h.top.Load() != top:
		case slot != nil:
			if slot.CompareAndSwap(it, nil) {
				return it, 0, true
			}
		case h.unlink(top):
			return nil, 0, false
		}
	}
}

// unlink removes the top segment if it is still empty. The last one stays, and
// then unlink reports whether the stack was empty.
func (h *segmentStackHandle) unlink(top *version) (empty bool) {
	top.removers.Add(1)
	if slot, _, _ := top.find(0); slot == nil {
		below := top.next.Load()
		if below != nil && h.top.CompareAndSwap(top, &version{below}) {
			return false
		}
		empty = below == nil && h.top.Load() == top
	}
	top.removers.Add(-1)
	return empty
}
