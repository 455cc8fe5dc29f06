package load

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/destel/rill"

	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/pool"
)

// A mapper yields fn of each item, in order. The pool is nil for a peer.
type mapper func(p *pool.Pool, items iter.Seq[int], fn func(int) (int, error)) iter.Seq2[int, error]

func orderedStream(workers, ahead int) trial.Workload {
	es := entries(streaming(poolStream(ahead)), leewayPools(workers, pool.FIFO)...)
	for _, r := range []struct{ goroutines, buffer int }{{workers, 0}, {ahead, 0}, {workers, ahead / 2}, {ahead / 2, ahead / 4}} {
		e := plainPeer("rill", streaming(rillStream(r.goroutines, r.buffer)))
		e.Variant = fmt.Sprintf("%d goroutines, buffers of %d", r.goroutines, r.buffer)
		es = append(es, e)
	}
	return trial.Workload{
		Name: fmt.Sprint("stream-", ahead), Title: fmt.Sprintf("an ordered stream, %d ahead", ahead), Tasks: 1 << 16,
		Method: "Each item is an int, and is its own result. One loop reads the results. rill's OrderedMap spends the same " +
			"allowance on goroutines, or on a buffered channel at each end.",
		Entries: es,
	}
}

func poolStream(ahead int) mapper {
	return func(p *pool.Pool, items iter.Seq[int], fn func(int) (int, error)) iter.Seq2[int, error] {
		return pool.Stream(context.Background(), p, items, ahead, func(_ context.Context, i int) (int, error) { return fn(i) })
	}
}

func rillStream(goroutines, buffer int) mapper {
	return func(_ *pool.Pool, items iter.Seq[int], fn func(int) (int, error)) iter.Seq2[int, error] {
		in := make(chan rill.Try[int], buffer)
		go func() {
			defer close(in)
			for i := range items {
				in <- rill.Try[int]{Value: i}
			}
		}()
		out := rill.OrderedMap(in, goroutines, fn)
		if buffer > 0 {
			out = rill.Buffer(out, buffer)
		}
		return rill.ToSeq2(out)
	}
}

// channelStream is the ordered map of plain Go. It allocates nothing for an item. Its
// consumer must read to the end.
func channelStream(workers, ahead int) mapper {
	type call struct {
		item  int
		reply reply
	}
	return func(_ *pool.Pool, items iter.Seq[int], fn func(int) (int, error)) iter.Seq2[int, error] {
		// The consumer holds one reply besides those in order, and the source another.
		calls, order, replies := make(chan call, ahead), make(chan reply, ahead-1), make([]reply, ahead+1)
		for i := range replies {
			replies[i] = make(reply, 1)
		}
		for range workers {
			go func() {
				for c := range calls {
					value, err := fn(c.item)
					c.reply <- outcome{value, err}
				}
			}()
		}
		go func() {
			defer close(order)
			defer close(calls)
			next := 0
			for item := range items {
				order <- replies[next]
				calls <- call{item, replies[next]}
				next = (next + 1) % len(replies)
			}
		}()
		return func(yield func(int, error) bool) {
			for r := range order {
				if !yield(r.Wait()) {
					return
				}
			}
		}
	}
}

func streaming(m mapper) job {
	return func(x executor, spec trial.Spec) (trial.Sample, error) {
		ts := newTaskSet(spec, 0)
		items := func(yield func(int) bool) {
			for i := 0; i < spec.Tasks && yield(i); {
				i++
			}
		}
		return ts.measure(func() error {
			results, err := m.read(x.pool, ts, items)
			return cmp.Or(err, expect(results, spec.Tasks))
		})
	}
}

// read runs a task for each item, and counts the results. It fails unless they count
// up from zero, as the items must.
func (m mapper) read(p *pool.Pool, ts *taskSet, items iter.Seq[int]) (results int, failed error) {
	for got, err := range m(p, items, func(i int) (int, error) { ts.run(i); return i, nil }) {
		failed = cmp.Or(failed, err, expect(got, results))
		results++
	}
	return results, failed
}
