//go:build !leeway_explore

package twod

import (
	"fmt"
	"strconv"
	"testing"
)

// A client is one goroutine's access to a container. Every container is used as
// a deque of numbered items, and ignores the sides that it does not have.
type client struct {
	put  func(s side, id int)
	take func(s side) (id int, ok bool)
}

type dimensions interface {
	Bound() int
	Width() int
	Depth() int
}

// A subject is a container under test.
type subject struct {
	dimensions
	size   func() int
	shared client
	handle func(*Route) client
}

// An access is a way to reach a structure.
type access int

const (
	direct access = iota
	byHandle
	byRoute
)

var accesses = []access{direct, byHandle, byRoute}

func (a access) String() string { return [...]string{"direct", "handles", "routes"}[a] }

// client returns the access of goroutine g.
func (s subject) client(a access, g int) client { return clientFor(a, g, s.shared, s.handle) }

// clientFor returns the structure itself, or a new handle for goroutine g.
func clientFor[C any](a access, g int, shared C, handle func(*Route) C) C {
	switch a {
	case direct:
		return shared
	case byHandle:
		return handle(nil)
	}
	return handle(unevenRoute(g))
}

// unevenRoute seats goroutine g in blocks that few widths divide evenly.
func unevenRoute(g int) *Route {
	seat := g % 7
	nearest := [...]int{0, 0, 0, 2, 3, 3, 3}[seat]
	order := []int{nearest, (nearest + 1) % 4, (nearest + 2) % 4, (nearest + 3) % 4}
	return must(NewRoute(seat, []int{3, 0, 1, 3}, order))
}

// routeTo returns a route whose home is one lane of a width.
func routeTo(lane, width int) *Route { return must(NewRoute(lane, []int{width}, []int{0})) }

// An ordering is the sides at which a container puts and takes.
type ordering struct{ puts, takes []side }

var (
	asQueue = ordering{[]side{right}, []side{left}}
	asStack = ordering{[]side{right}, []side{right}}
	asDeque = ordering{[]side{left, right}, []side{left, right}}
)

func (d ordering) isQueue() bool    { return d.puts[0] != d.takes[0] }
func (d ordering) putAt(n int) side { return d.puts[n%len(d.puts)] }
func (d ordering) getAt(n int) side { return d.takes[n%len(d.takes)] }

type variant struct {
	name string
	kind kind
	ordering
	build func(k int, opts ...Option) (subject, error)
}

var variants = []variant{
	{"QueueOfPointers", queueKind, asQueue, queueOf(pointers)},
	{"QueueOfFuncs", queueKind, asQueue, queueOf(funcs)},
	{"QueueOfInts", queueKind, asQueue, queueOf(ints)},
	{"QueueOfStructs", queueKind, asQueue, queueOf(structs)},
	{"Stack", stackKind, asStack, stackOf(pointers)},
	{"DecoupledStack", decoupledStackKind, asStack, decoupledStackOf(structs)},
	{"Deque", dequeKind, asDeque, dequeOf(pointers)},
	{"ElasticQueue", queueKind, asQueue, elasticOf(NewElasticQueue[*int], pointers)},
	{"ElasticQueueOfStructs", queueKind, asQueue, elasticOf(NewElasticQueue[wide], structs)},
	{"ElasticStack", stackKind, asStack, elasticOf(NewElasticStack[func() int], funcs)},
}

func eachVariant(t *testing.T, test func(t *testing.T, f variant)) {
	for _, f := range variants {
		t.Run(f.name, func(t *testing.T) { test(t, f) })
	}
}

// exactly returns the k and options of one shape. A coupled window needs a
// depth above its shift, so there the depth is raised if need be.
func exactly(kd kind, width, depth, shift int) (int, []Option) {
	opts := []Option{WithWidth(width)}
	if kd.coupled {
		depth, opts = max(depth, shift+1), append(opts, WithShift(shift))
	}
	return (width - 1) * int(kd.perLane(int64(depth), int64(shift))), append(opts, WithDepth(depth))
}

// sized returns a container of one shape.
func (f variant) sized(width, depth, shift int, more ...Option) subject {
	k, opts := exactly(f.kind, width, depth, shift)
	return must(f.build(k, append(opts, more...)...))
}

// A codec carries a number in a T. Each but ints writes plain heap memory that the taker
// reads, so the race detector checks that a put happens before its take. Number
// 0 is the nil pointer and the nil func.
type codec[T any] struct {
	wrap   func(int) T
	unwrap func(T) int
}

type wide struct {
	id   int
	text string
	ptr  *int
}

var (
	pointers = codec[*int]{
		func(id int) *int {
			if id == 0 {
				return nil
			}
			return &id
		},
		func(p *int) int {
			if p == nil {
				return 0
			}
			return *p
		},
	}
	funcs = codec[func() int]{
		func(id int) func() int {
			if id == 0 {
				return nil
			}
			return func() int { return id }
		},
		func(f func() int) int {
			if f == nil {
				return 0
			}
			return f()
		},
	}
	ints    = codec[int]{func(id int) int { return id }, func(id int) int { return id }}
	structs = codec[wide]{
		func(id int) wide { return wide{id, strconv.Itoa(id % 100), &id} },
		func(w wide) int {
			if w.ptr == nil || *w.ptr != w.id || w.text != strconv.Itoa(w.id%100) {
				panic(fmt.Sprintf("a torn item: %+v", w))
			}
			return w.id
		},
	}
)

func (c codec[T]) client(put func(T), take func() (T, bool)) client {
	return client{
		func(_ side, id int) { put(c.wrap(id)) },
		func(side) (int, bool) {
			if v, ok := take(); ok {
				return c.unwrap(v), true
			}
			return 0, false
		},
	}
}

func bySide(l, r client) client {
	at := [2]client{left: l, right: r}
	return client{func(s side, id int) { at[s].put(s, id) }, func(s side) (int, bool) { return at[s].take(s) }}
}

type builder = func(k int, opts ...Option) (subject, error)

func queueOf[T any](c codec[T]) builder {
	return func(k int, opts ...Option) (subject, error) {
		q, err := NewQueue[T](k, opts...)
		return subject{q, q.Len, c.client(q.Enqueue, q.Dequeue), func(r *Route) client {
			h := q.Handle()
			h.Follow(r)
			return c.client(h.Enqueue, h.Dequeue)
		}}, err
	}
}

func stackOf[T any](c codec[T]) builder {
	return func(k int, opts ...Option) (subject, error) {
		s, err := NewStack[T](k, opts...)
		return subject{s, s.Len, c.client(s.Push, s.Pop), func(r *Route) client {
			h := s.Handle()
			h.Follow(r)
			return c.client(h.Push, h.Pop)
		}}, err
	}
}

func decoupledStackOf[T any](c codec[T]) builder {
	return func(k int, opts ...Option) (subject, error) {
		s, err := NewDecoupledStack[T](k, opts...)
		return subject{s, s.Len, c.client(s.Push, s.Pop), func(r *Route) client {
			h := s.Handle()
			h.Follow(r)
			return c.client(h.Push, h.Pop)
		}}, err
	}
}

func dequeOf[T any](c codec[T]) builder {
	return func(k int, opts ...Option) (subject, error) {
		d, err := NewDeque[T](k, opts...)
		shared := bySide(c.client(d.PushLeft, d.PopLeft), c.client(d.PushRight, d.PopRight))
		return subject{d, d.Len, shared, func(r *Route) client {
			h := d.Handle()
			h.Follow(r)
			return bySide(c.client(h.PushLeft, h.PopLeft), c.client(h.PushRight, h.PopRight))
		}}, err
	}
}

// An Elastic has no handles, and is given the route with each Take.
func elasticOf[T any](build func(int, ...Option) (*Elastic[T], error), c codec[T]) builder {
	return func(k int, opts ...Option) (subject, error) {
		e, err := build(k, opts...)
		on := func(r *Route) client {
			return c.client(func(v T) { e.Put(v) }, func() (T, bool) { return e.Take(r) })
		}
		return subject{e, e.Len, on(nil), on}, err
	}
}
