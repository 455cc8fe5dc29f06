//go:build leeway_explore

package twod

import (
	"fmt"
	"math"
	"strings"

	"github.com/leeway/leeway/internal/explore"
)

// A variant is one structure to explore.
type variant struct {
	name    string
	letters string // the operations that it has; see fixture.do
	coupled bool
	build   func(dims) *fixture
}

var (
	pointerQueue     = variant{"pointer-queue", "pg", false, queueFixture(boxed)}
	wordQueue        = variant{"word-queue", "pg", false, queueFixture(unboxed)}
	wideQueue        = variant{"wide-queue", "pg", false, queueFixture(doubled)}
	coupledStack     = variant{"stack", "pg", true, stackFixture}
	decoupledStack   = variant{"decoupled-stack", "pg", false, decoupledStackFixture}
	plainDeque       = variant{"deque", "pgPG", false, dequeFixture}
	coupledCounter   = variant{"counter", "pg", true, counterFixture}
	decoupledCounter = variant{"decoupled-counter", "pg", false, decoupledCounterFixture}

	variants = []variant{pointerQueue, wordQueue, wideQueue, coupledStack, decoupledStack, plainDeque, coupledCounter, decoupledCounter}
)

// dims is a structure's knobs, and the hidden sizes that make rare paths common.
type dims struct {
	width, depth, shift, hops int
	layout
}

// tiny returns a variant's shallowest dims. Its counts wrap after two puts.
func (s variant) tiny(width int) dims {
	d := dims{width: width, depth: 1, layout: layout{initialCount: math.MaxUint32 - 1, segmentSlots: 2, chunkNodes: 1}}
	if s.coupled {
		d.depth = 2
	}
	return d
}

// anyDims returns small dims of the schedule's choosing.
func (s variant) anyDims() dims {
	d := s.tiny(1 + explore.Choose(4))
	d.depth += explore.Choose(3)
	if s.coupled {
		d.shift = 1 + explore.Choose(d.depth-1)
	}
	d.hops = explore.Choose(2)
	d.initialCount = math.MaxUint32 - uint32(explore.Choose(8))
	d.segmentSlots = 1 + explore.Choose(8)
	d.firstSlots = (d.segmentSlots + 1) / 2
	d.chunkNodes, d.idleChunks = 1+explore.Choose(3), int32(explore.Choose(2))
	return d
}

func (d dims) options() (k int, opts []Option) {
	return math.MaxInt32, []Option{WithWidth(d.width), WithDepth(d.depth), func(s *settings) error {
		s.shift, s.hops, s.layout = d.shift, d.hops, d.layout
		return nil
	}}
}

func construct[S any](d dims, constructor func(int, ...Option) (S, error)) S {
	k, opts := d.options()
	s, err := constructor(k, opts...)
	if err != nil {
		explore.Failf("%+v: %v", d, err)
	}
	return s
}

// A fixture is a structure under test, with the record of what was done to it.
type fixture struct {
	opLog
	width, bound int // as built
	size         func() int
	shared       *client        // calls the structure itself
	handle       func() *client // nil if it has no handles
	// other performs the letters that only this structure has.
	other func(letter rune)
}

// A client is one thread's way into a structure. Items are numbers from 1 up.
// A counter ignores them, and returns its estimate.
type client struct {
	put    func(s side, item int) (estimate int, ok bool)
	get    func(s side) (item int, ok bool)
	follow func(*Route)
	forget func() // drops the lanes that it has stuck to, where follow does not
}

// An access is how a thread reaches a structure.
type access int

const (
	byHandle access = iota
	byRoute
	direct
	accesses
)

// client returns a way in for the thread in a seat.
func (r *fixture) client(how access, seat int) *client {
	if how == direct {
		return r.shared
	}
	a := r.handle()
	if how == byRoute {
		a.follow(twoNodeRoutes[seat%len(twoNodeRoutes)])
	}
	return a
}

// startOn makes a client's next operation try a lane first.
func (r *fixture) startOn(a *client, lane int) {
	if a.follow(homeRoutes[r.width][lane]); a.forget != nil {
		a.forget()
	}
}

var (
	// twoNodeRoutes are for blocks of three seats and one, which few widths divide.
	twoNodeRoutes = []*Route{
		seatRoute(2, []int{3, 1}, 0, 1), seatRoute(3, []int{3, 1}, 1, 0),
		seatRoute(0, []int{3, 1}, 0, 1), seatRoute(1, []int{3, 1}, 0, 1),
	}
	// homeRoutes[w][l] has its home on lane l of w.
	homeRoutes = func() (routes [5][]*Route) {
		for width := range routes {
			for lane := range width {
				routes[width] = append(routes[width], seatRoute(lane, []int{width}, 0))
			}
		}
		return routes
	}()
)

func seatRoute(seat int, sizes []int, order ...int) *Route {
	r, err := NewRoute(seat, sizes, order)
	if err != nil {
		panic(fmt.Sprint("route: ", err))
	}
	return r
}

// do performs a word, one operation for each letter: p puts and g gets. On a
// deque those are at the right, and P and G are at the left.
func (r *fixture) do(a *client, word string) {
	for _, letter := range word {
		s := right
		if letter == 'P' || letter == 'G' {
			s = left
		}
		switch letter {
		case 'p', 'P':
			c := r.newPut(s)
			r.perform(func() { c.estimate, c.ok = a.put(s, c.item) }, c)
		case 'g', 'G':
			c := &loggedOp{verb: getting, side: s}
			r.perform(func() { c.item, c.ok = a.get(s) }, c)
		default:
			r.other(letter)
		}
	}
}

// race performs a first word alone, and then the others at once.
func (r *fixture) race(how access, first string, words ...string) {
	bodies := make([]func(), len(words))
	for seat, word := range words {
		a := r.client(how, seat)
		if seat == len(words)-1 { // it starts warm, and the rest cold
			r.do(a, first)
		}
		bodies[seat] = func() { r.do(a, word) }
	}
	explore.Race(bodies...)
}

// drainAndCheck checks the structure at rest, empties it, and checks all that was done.
// It returns the worst error.
func (r *fixture) drainAndCheck() int {
	r.checkSize()
	r.do(r.shared, strings.Repeat("g", r.held+1))
	worst := r.check()
	r.checkSize()
	return worst
}

func (r *fixture) checkSize() {
	if got := r.size(); got != r.held {
		explore.Failf("at rest the size is given as %d, and is %d\n%s", got, r.held, &r.opLog)
	}
}
