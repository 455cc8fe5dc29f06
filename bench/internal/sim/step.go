package sim

import (
	"fmt"
	"math/rand/v2"

	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/twod"
)

// A load says who puts and who gets.
type load string

// mixed is the paper's load: each thread puts or gets with equal chance, and there is always a backlog.
const mixed load = "mixed"

// A setup is one simulated run.
type setup struct {
	Structure structure `json:"structure"`
	Load      load      `json:"load"`
	Threads   int       `json:"threads"`
	Nodes     int       `json:"nodes"`
	K         int       `json:"k"`

	width int // the most lanes
	depth int // zero follows from K
}

// A result holds the counts of a run, each per operation.
type result struct {
	setup
	Width  int     `json:"width"`
	Depth  int     `json:"depth"`
	Hops   float64 `json:"hops"`
	Shifts float64 `json:"shifts"`
	// Takeovers counts operations on a lane that another thread used last, and
	// NodeTakeovers those of them where that thread is on another node. The two
	// ends of a queue's lane count apart.
	Takeovers     float64 `json:"takeovers"`
	NodeTakeovers float64 `json:"node_takeovers"`
}

// planFor returns the pool's plan for a machine with one CPU for each thread.
func planFor(threads, nodes int) (*plan.Plan, error) {
	t := &numa.Topology{Nodes: make([]numa.Node, nodes)}
	for cpu := range threads {
		n := cpu * nodes / threads
		t.Nodes[n].ID, t.Nodes[n].CPUs = n, append(t.Nodes[n].CPUs, cpu)
	}
	return plan.New(t, threads)
}

// A machine steps threads through whole operations, one at a time.
type machine struct {
	subject
	threads []*thread
	last    [2][]*thread // by end and lane: who used it last
	rng     *rand.Rand
	items   int

	// near holds, for each node, a route to each of its lanes. Only a stack
	// has it.
	near [][]*twod.Route

	modelledHops, takeovers, nodeTakeovers int
}

type thread struct {
	handle
	node int
}

func newMachine(s setup, seed uint64) (*machine, error) {
	p, err := planFor(s.Threads, s.Nodes)
	if err != nil {
		return nil, err
	}
	opts := []twod.Option{twod.WithWidth(s.width)}
	if s.depth != 0 {
		opts = append(opts, twod.WithDepth(s.depth))
	}
	sub, err := s.Structure.build(s.K, opts)
	if err != nil {
		return nil, err
	}
	m := &machine{subject: sub, rng: rand.New(rand.NewPCG(seed, 0))}
	m.last = [2][]*thread{make([]*thread, sub.Width()), make([]*thread, sub.Width())}
	if s.Structure == stack {
		m.last[1] = m.last[0]
		everyLane, err := planFor(max(s.Threads, sub.Width()), s.Nodes)
		if err != nil {
			return nil, err
		}
		m.near = make([][]*twod.Route, s.Nodes)
		for _, seat := range everyLane.Seats {
			m.near[seat.Node.ID] = append(m.near[seat.Node.ID], seat.Route)
		}
	}
	for _, seat := range p.Seats {
		t := &thread{handle: sub.handle(), node: seat.Node.ID}
		t.Follow(seat.Route)
		m.threads = append(m.threads, t)
	}
	return m, nil
}

// hopAfterConflict models a lost CAS on a stack, which cannot happen here since
// operations do not overlap. If another thread has used t's lane, t hops to a
// random lane of its own node.
func (m *machine) hopAfterConflict(t *thread) {
	if lane, _ := t.Lanes(); m.near != nil && m.last[0][lane] != t && m.last[0][lane] != nil {
		routes := m.near[t.node]
		t.Follow(routes[m.rng.IntN(len(routes))])
		if now, _ := t.Lanes(); now != lane {
			m.modelledHops++
		}
	}
}

func (m *machine) put(t *thread) {
	m.hopAfterConflict(t)
	t.put()
	m.items++
	lane, _ := t.Lanes()
	m.use(&m.last[0][lane], t)
}

func (m *machine) get(t *thread) error {
	if m.hopAfterConflict(t); !t.get() {
		return fmt.Errorf("a get found nothing among %d items", m.items)
	}
	m.items--
	_, lane := t.Lanes()
	m.use(&m.last[1][lane], t)
	return nil
}

// use records that t has used a lane, and counts a takeover if another used it last.
func (m *machine) use(last **thread, t *thread) {
	if was := *last; was != nil && was != t {
		m.takeovers++
		if was.node != t.node {
			m.nodeTakeovers++
		}
	}
	*last = t
}

// step runs one operation, on a thread chosen at random.
func (m *machine) step() error {
	t, put := m.threads[m.rng.IntN(len(m.threads))], m.rng.IntN(2) == 0 || m.items == 0
	if put {
		m.put(t)
		return nil
	}
	return m.get(t)
}

func (m *machine) run(ops int) error {
	for range ops {
		if err := m.step(); err != nil {
			return err
		}
	}
	return nil
}

func (m *machine) totals() (hops, shifts uint64) {
	for _, t := range m.threads {
		c := t.Counts()
		hops, shifts = hops+c.Hops, shifts+c.Shifts
	}
	return hops + uint64(m.modelledHops), shifts
}

// simulate counts at least ops operations, after a warm-up. With a large window it
// counts more, so that the window shifts several times.
func simulate(s setup, ops int, seed uint64) (result, error) {
	m, err := newMachine(s, seed)
	if err != nil {
		return result{}, fmt.Errorf("%+v: %w", s, err)
	}
	area := m.Width() * m.Depth()
	ops = max(ops, 8*area)
	// The extra quarter of a window keeps a stack from starting on the edge of one.
	backlog := 2*area + area/4 + ops/32
	for i := range backlog {
		m.put(m.threads[i%s.Threads])
	}
	if err := m.run(ops / 4); err != nil {
		return result{}, fmt.Errorf("%+v: %w", s, err)
	}
	hopsBefore, shiftsBefore := m.totals()
	m.takeovers, m.nodeTakeovers = 0, 0
	if err := m.run(ops); err != nil {
		return result{}, fmt.Errorf("%+v: %w", s, err)
	}
	hops, shifts := m.totals()
	n := float64(ops)
	return result{
		s, m.Width(), m.Depth(), float64(hops-hopsBefore) / n, float64(shifts-shiftsBefore) / n,
		float64(m.takeovers) / n, float64(m.nodeTakeovers) / n,
	}, nil
}
