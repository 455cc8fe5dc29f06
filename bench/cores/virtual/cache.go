package virtual

import "unsafe"

// A line is a cache line. It serves one miss at a time, in the order of asking.
type line struct {
	sharers   [MaxCores / 64]uint64
	busyUntil tick
	keptUntil tick // the sharers still hit until then, although others have asked
	misses    int16
	writes    int16 // of those misses, which are under way
	exclusive bool

	// These are as they will be once the misses have been served.
	nodes uint8
	dirty bool

	sites [3]Site // the first to miss
	used  tick    // for serving misses, while profiling
}

const lineBits, pageBits = 6, 16

type page [1 << (pageBits - lineBits)]line

var (
	pages       = map[uintptr]*page{}
	recentPages [4096]struct {
		number uintptr
		*page
	}
)

func addressOf[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

func lineAt(address uintptr) *line {
	number := address >> pageBits
	recent := &recentPages[number%uintptr(len(recentPages))]
	if recent.number != number {
		if pages[number] == nil {
			pages[number] = new(page)
		}
		recent.number, recent.page = number, pages[number]
	}
	return &recent.page[address>>lineBits%uintptr(len(page{}))]
}

// An access is a way to touch memory.
type access struct {
	writes bool
	cost   tick
}

var (
	plainRead  = access{false, plainCost}
	plainWrite = access{true, plainCost}
	atomicLoad = access{false, loadCost}
	lockedOp   = access{true, lockedCost}
)

// touch charges the running core for an access, which the caller must then make at once.
func (a access) touch(address uintptr, site Site) {
	c := running
	if c == nil {
		return
	}
	if c.now > horizon+hitSlack {
		pause()
	}
	switch l := lineAt(address); {
	case l.hits(c, a):
		c.now += a.cost
	case l.nodes == 0 && a.cost == plainCost: // it comes from this core's allocator
		l.addSharer(c)
		l.exclusive, l.dirty, l.nodes = true, true, c.node
		c.now += freshCost
	default:
		l.miss(c, a, resolve(site, address))
	}
}

func (l *line) addSharer(c *core) { l.sharers[c.id/64] |= 1 << (c.id % 64) }

func (l *line) hits(c *core, a access) bool {
	switch {
	case l.sharers[c.id/64]>>(c.id%64)&1 == 0:
		return false
	case a.writes:
		return l.exclusive && (l.misses == 0 || c.now < l.keptUntil)
	}
	return l.writes == 0 || c.now < l.keptUntil
}

func (l *line) miss(c *core, a access, site Site) {
	if c.now > horizon+missSlack {
		pause()
	}
	isNear := l.nodes == 0 || l.nodes&c.node != 0
	latency := nearTransfer
	if !isNear || a.writes && l.nodes&^c.node != 0 {
		latency = farTransfer
	}
	service, start := latency, max(c.now, l.busyUntil)
	if !a.writes && !l.dirty && isNear {
		service = shareEvery
	}
	if l.misses == 0 {
		l.keptUntil = c.now + ownerGrace
	}
	l.misses++
	l.busyUntil, l.dirty, l.nodes = start+service, a.writes, l.nodes|c.node
	if a.writes {
		l.writes++
		l.nodes = c.node
	}
	recordMiss(l, site, service, start+latency-c.now)

	c.now = start + latency
	pause()

	l.misses--
	if a.writes {
		l.writes--
		clear(l.sharers[:])
	}
	l.addSharer(c)
	l.exclusive, l.keptUntil = a.writes, c.now+ownerGrace
	c.now += a.cost
}
