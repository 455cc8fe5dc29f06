//go:build leeway_explore

package twod

import (
	"slices"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/leeway/leeway/internal/explore"
)

// An Elastic has five more letters: b puts a batch of three, e calls Empty,
// r reshapes, t balances the spare segments, and c closes. Puts and gets are
// repeated here, to be likelier.
const elasticLetters = "ppppgggggberrtt"

var elastics = []variant{
	{"pointer-queue", elasticLetters, false, elasticFixture(boxed, NewElasticQueue[*int])},
	{"word-queue", elasticLetters, false, elasticFixture(unboxed, NewElasticQueue[int])},
	{"wide-queue", elasticLetters, false, elasticFixture(doubled, NewElasticQueue[[2]int])},
	{"stack", elasticLetters, true, elasticFixture(unboxed, NewElasticStack[int])},
}

// An elasticDriver is the part of a fixture that only an Elastic needs.
type elasticDriver[T any] struct {
	*fixture
	codec[T]
	e    *Elastic[T]
	dims dims
	// closing is set once Close is called, and closed once anyone can tell.
	closing, closed bool
	reshapes        int
}

func elasticFixture[T any](p codec[T], constructor func(int, ...Option) (*Elastic[T], error)) func(dims) *fixture {
	return func(d dims) *fixture {
		b := &elasticDriver[T]{codec: p, e: construct(d, constructor), dims: d}
		b.fixture = &fixture{width: d.width, size: b.e.Len, shared: b.newClient(), handle: b.newClient, other: b.other}
		if b.currentShape = b.shapeAtCommit; b.e.kind.coupled {
			b.order, b.fallback = nearestFirst, b.linearizable
		}
		return b.fixture
	}
}

func (b *elasticDriver[T]) shapeAtCommit(c *loggedOp) *shape {
	if c.verb == putting && b.closed {
		explore.Failf("item %d was put after the close\n%s", c.item, &b.opLog)
	}
	return b.e.newest.Load().shape
}

func (b *elasticDriver[T]) newClient() *client {
	var route *Route
	return &client{
		put:    func(_ side, item int) (int, bool) { return 0, b.accepted(b.e.Put(b.wrap(item))) },
		get:    func(side) (int, bool) { v, ok := b.e.Take(route); return b.unwrap(v), ok },
		follow: func(r *Route) { route = r },
	}
}

func (b *elasticDriver[T]) accepted(ok bool) bool {
	if !ok && !b.closing {
		explore.Failf("a put was refused before Close\n%s", &b.opLog)
	}
	b.closed = b.closed || !ok
	return ok
}

func (b *elasticDriver[T]) other(letter rune) {
	switch letter {
	case 'b':
		ops := []*loggedOp{b.newPut(right), b.newPut(right), b.newPut(right)}
		b.perform(func() {
			n := b.e.PutAll([]T{b.wrap(ops[0].item), b.wrap(ops[1].item), b.wrap(ops[2].item)})
			for _, c := range ops[:n] {
				c.ok = true
			}
			b.accepted(n == len(ops))
		}, ops...)
	case 'e':
		c := &loggedOp{verb: peeking, side: right}
		b.perform(func() { c.ok = !b.e.Empty() }, c)
	case 'r':
		b.reshape()
	case 't':
		explore.Enter()
		b.e.balanceSpares()
	case 'c':
		explore.Enter()
		b.closing = true
		b.e.Close()
		b.closed = true
	}
}

// reshape moves to the next of widths 1, 2 and 3.
func (b *elasticDriver[T]) reshape() {
	explore.Enter()
	b.reshapes++
	b.dims.width = b.dims.width%3 + 1
	d, turn := b.dims, b.reshapes
	var before *shape
	explore.Atomically(func() { before = b.e.newest.Load().shape })
	k, opts := d.options()
	if err := b.e.Reshape(k, opts...); err != nil {
		explore.Failf("Reshape: %v", err)
	}
	explore.Atomically(func() {
		if now := b.e.newest.Load().shape; !b.closing && (now == before || turn == 1 && b.reshapes == 1 && now.width != d.width) {
			explore.Failf("Reshape to width %d returned, and the width is %d", d.width, now.width)
		}
	})
}

// linearizable checks a stack by its history. A pop from an older generation
// belongs before its CAS, so only the puts are held to their commits.
func (l *opLog) linearizable() bool {
	var history []porcupine.Operation
	for _, c := range l.ops {
		op := porcupine.Operation{Input: c, Call: int64(c.began), Return: int64(c.ended)}
		if c.verb == putting {
			op.Call, op.Return = int64(c.committed), int64(c.committed)
		}
		if c.ok || c.verb != putting {
			history = append(history, op)
		}
	}
	return porcupine.CheckOperations(porcupine.Model{
		Init:  func() any { return []*loggedOp(nil) },
		Equal: func(a, b any) bool { return slices.Equal(a.([]*loggedOp), b.([]*loggedOp)) },
		Step: func(state, input, _ any) (bool, any) {
			row, c := state.([]*loggedOp), input.(*loggedOp)
			switch {
			case c.verb == putting:
				return true, append(slices.Clip(row), c)
			case c.verb == peeking || !c.ok:
				return c.ok == (len(row) > 0), row
			}
			i := slices.IndexFunc(row, func(put *loggedOp) bool { return put.item == c.item })
			if i < 0 || row[i].mayPass(row[i+1:]) != nil {
				return false, row
			}
			return true, slices.Concat(row[:i], row[i+1:])
		},
	}, history)
}

func TestExploreElasticKeepsEachItemsBoundAndClosesCleanly(t *testing.T) {
	reshaping := []raceCase{
		{"p", "r", "pg"}, {"pp", "g", "rpg"}, {"pr", "g", "pg"}, {"prp", "e", "gpg"}, {"", "b", "rp"}, {"p", "r", "rp"},
	}
	closing := []raceCase{
		{"", "c", "pp"}, {"p", "cp", "b"}, {"pp", "cg", "p"}, {"p", "cp", "rp"}, {"p", "cp", "cp"}, {"p", "e", "cg"},
	}
	threeThreadRaces := []raceCase{{"p", "p", "c", "r"}, {"pr", "g", "g", "p"}, {"prpr", "g", "e", "pg"}, {"p", "r", "p", "g"}}
	long := []raceCase{{"p", "rpc", "ppgrpppgggg"}, {"pp", "pbg", "rpgcpggg"}, {"prp", "ggg", "rpegge"}}
	ways := []access{byRoute}

	var cases []explore.Case
	for _, s := range elastics {
		mayClose := s
		mayClose.letters += s.letters + "c"
		cases = append(cases,
			explore.Case{Name: s.name + "-reshape", Search: explore.Exhaustive(2), Program: s.anyOf(2, ways, reshaping)},
			explore.Case{Name: s.name + "-close", Search: explore.Exhaustive(2), Program: s.anyOf(2, ways, closing)},
			explore.Case{Name: s.name + "-3-threads", Search: explore.Exhaustive(1), Program: s.anyOf(2, ways, threeThreadRaces)},
			explore.Case{Name: s.name + "-stopped", Search: explore.Stopping(0), Program: s.anyOf(2, ways, long)},
			explore.Case{Name: s.name + "-seeded", Search: explore.Seeded(1500), Program: mayClose.anyRace})
	}
	explore.Check(t, 0.17, cases...)
}
