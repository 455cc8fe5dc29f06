package pool_test

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/leeway/leeway/pool"
)

// asSource loops over a stream whose source only calls f.
func (r testRun) asSource(p *pool.Pool, f func()) {
	for range pool.Stream(r.Context(), p, func(func(int) bool) { f() }, 1, func(_ context.Context, i int) (int, error) { return i, nil }) {
		r.Error("an empty source gave a result")
	}
}

func TestASourceDoesNotWaitForRoomThatOnlyItsConsumerCouldFree(t *testing.T) {
	var opts []pool.Option
	each(t, both(inBubble, limits, &opts), map[string]func(p *pool.Pool, f func()){
		"in its seat": func(_ *pool.Pool, f func()) { f() },
		"in Blocking": func(p *pool.Pool, f func()) { must(p.Blocking(f)) },
		"in a Do in Blocking": func(p *pool.Pool, f func()) {
			must(p.Blocking(func() { must(p.Do(context.Background(), func(context.Context) error { f(); return nil })) }))
		},
		"in a future": func(p *pool.Pool, f func()) { must(asFuture(p, f).forever()) },
	}, func(r testRun, where func(*pool.Pool, func())) {
		p := r.pool(2, append(opts, pool.WithCapacity(1))...)
		var ran counter
		r.ok(p.SubmitKeyed("key", func() {
			r.ok(p.SubmitKeyed("key", ran.task)) // which fills the pool
			where(p, func() { r.asSource(p, func() { r.ok(p.Submit(ran.task)) }) })
		}))
		p.Wait()
		equal(r, "tasks run", ran.Load(), 2)
	})
}

func TestASourceWaitsForRoomThatAnotherTaskWillFree(t *testing.T) {
	each(t, inBubble, limits, func(r testRun, opts []pool.Option) {
		p, slow := r.pool(2, append(opts, pool.WithCapacity(1))...), r.latch()
		r.ok(p.SubmitKeyed("key", func() { r.ok(p.Blocking(slow.wait)) }))
		synctest.Wait()
		r.ok(p.Submit(func() {
			r.ok(p.SubmitKeyed("key", nothing))
			r.asSource(p, func() { r.ok(p.Submit(nothing)) })
		}))
		synctest.Wait()
		equal(r, "blocked submitters", p.Stats().Blocked, 1)
		slow.open()
		r.atRest(p, totals{submitted: 4, completed: 4})
	})
}
