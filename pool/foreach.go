package pool

import "context"

// chunksPerWorker evens out items of unequal cost, at little cost per chunk.
const chunksPerWorker = 8

// ForEach calls fn for each item, in parallel, as a [Group] with a task for each
// chunk of the slice. After the first error, or the end of ctx, it cancels the
// context that fn was given and starts no more items. It returns that error when
// no call is still running.
func ForEach[T any](ctx context.Context, p *Pool, items []T, fn func(context.Context, T) error) error {
	if fn == nil {
		return p.refuse(1, ErrNilTask)
	}
	return p.forRange(ctx, len(items), func(ctx context.Context, i int) error { return fn(ctx, items[i]) })
}

// Map is [ForEach] with results, in the order of the items. After an error it
// returns no results.
func Map[T, R any](ctx context.Context, p *Pool, items []T, fn func(context.Context, T) (R, error)) ([]R, error) {
	if fn == nil {
		return nil, p.refuse(1, ErrNilTask)
	}
	results := make([]R, len(items))
	err := p.forRange(ctx, len(items), func(ctx context.Context, i int) (err error) {
		results[i], err = fn(ctx, items[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

func (p *Pool) forRange(ctx context.Context, n int, fn func(context.Context, int) error) error {
	g, ctx := p.Group(ctx)
	size := max(1, n/(chunksPerWorker*p.engine.Workers()))
	for lo := 0; lo < n && g.err() == nil; lo += size {
		g.Go(func() error {
			for i := lo; i < min(lo+size, n); i++ {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := fn(ctx, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return g.Wait()
}
