package pool_test

import (
	"testing"

	"github.com/leeway/leeway/pool"
)

func TestDiscardClosesTheTasksValueAndTheNextGetGetsAnother(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		l, values := newCountedLocal(r, p, errBoom)
		r.inside(p, func() {
			r.ok(l.Discard())
			for n := range int64(20) {
				r.using(l, func(*conn) {})
				r.is(l.Discard(), errBoom)
				r.ok(l.Discard())
				values.are(n+1, n+1)
			}
		})
		r.inside(p, func() { r.using(l, func(*conn) {}) })
		values.are(21, 20)
		p.Wait()
		r.is(l.Close(), errBoom)
		values.are(21, 21)
	})
}

func TestAValueThatFollowsADiscardedOneIsReused(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		l, values := newCountedLocal(r, p, nil)
		var second *conn
		r.inside(p, func() {
			r.using(l, func(*conn) {})
			r.ok(l.Discard())
			r.using(l, func(c *conn) { second = c })
		})
		r.inside(p, func() { r.using(l, func(c *conn) { equal(r, "the next task's value", c, second) }) })
		values.are(2, 1)
	})
}

func TestDiscardLeavesOtherValuesAlone(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		l, values := newCountedLocal(r, p, nil)
		other, others := newCountedLocal(r, p, nil)
		r.inside(p, func() {
			r.using(other, func(*conn) {
				r.using(l, func(*conn) {
					r.ok(asFuture(p, func() { r.using(l, func(*conn) {}); r.ok(l.Discard()) }).forever())
				})
				r.ok(l.Discard())
			})
		})
		values.are(2, 2)
		others.are(1, 0)
	})
}

func TestDiscardClosesAValueOnceThoughItsLocalIsClosed(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		l, values := newCountedLocal(r, p, errBoom)
		r.inside(p, func() {
			r.using(l, func(*conn) { r.ok(l.Close()) })
			r.is(l.Discard(), errBoom)
		})
		p.Wait()
		r.ok(l.Close())
		values.are(1, 1)
	})
}

func TestDiscardReportsAPanicAndMisuse(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		l := pool.NewLocal(p, returns(0, nothing), func(int) error { explode(); return nil })
		r.inside(p, func() { r.ok(errOf(l.Get())); r.exploded(l.Discard()) })
		r.mentions(l.Discard(), "outside the pool's tasks")
		r.mentions(pool.NewLocal(p, returns(0, nothing), nil).Discard(), "close function")
	})
}
