package virtual

// A Site names the field that an access is to.
type Site int16

// Unnamed is the site of an access by a method such as Lock, which its caller has named.
const Unnamed Site = 0

const (
	closureSite Site = iota + 1
	channelSite
	signalSite
	waitGroupSite
	condSite
	schedulerSite
	semaphoreSite
	slotSite

	// FirstLibrarySite is the first that package rewrite may give out.
	FirstLibrarySite
)

// siteNames is indexed by Site. Package rewrite appends the library's.
var siteNames = []string{
	"unnamed", "closure", "channel", "atom.Signal", "sync.WaitGroup", "sync.Cond", "runtime.sched", "runtime.semaRoot", "twod.slot",
}

// Read charges for a plain read of *p, and returns p.
func Read[T any](p *T, site Site) *T {
	plainRead.touch(addressOf(p), site)
	return p
}

// Write charges for a plain write of *p, and returns p.
func Write[T any](p *T, site Site) *T {
	plainWrite.touch(addressOf(p), site)
	return p
}

// Locked charges for a locked instruction on *p, and returns p.
func Locked[T any](p *T) *T {
	lockedOp.touch(addressOf(p), Unnamed)
	return p
}

// Name gives a site to the unnamed accesses to *p that follow, and returns p.
func Name[T any](p *T, site Site) *T {
	if c := running; c != nil {
		c.named, c.namedAt = site, addressOf(p)
	}
	return p
}

// resolve falls back on the line's first site, for an access through a pointer that was kept.
func resolve(site Site, address uintptr) Site {
	switch {
	case site != Unnamed:
		return site
	case running != nil && address == running.namedAt:
		return running.named
	}
	return lineAt(address).sites[0]
}

// A Closure stands for the 32 bytes that a task captures.
type Closure uintptr

// NewClosure allocates one on the running core.
func NewClosure() Closure {
	c := running
	c.heap += 32
	c.now += closureCost
	address := c.heap
	plainWrite.touch(address, closureSite)
	return Closure(address)
}

// Use charges for reading c.
func (c Closure) Use() { plainRead.touch(uintptr(c), closureSite) }
