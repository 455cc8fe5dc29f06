package pool

import (
	"context"
	"errors"
	"iter"

	"github.com/leeway/leeway/internal/stream"
)

// Stream calls fn for each item, in parallel, and yields the results in the order of the
// items. An item's error or panic is that item's pair, and the stream goes on. Each call
// is a task, and each loop over the stream reads items anew. A task may be the consumer.
// [iter.Pull2] runs the loop on another goroutine, so a task must wrap that in [Pool.Blocking].
//
// It reads items on a goroutine of its own, at most ahead past the last result that it
// has yielded. So a result is yielded even while the source is blocked. A panic in the
// source is raised again in the consumer, after the earlier results.
//
// If ctx ends, the next pair is the last and has its error. If the pool closes, the
// results of the items that it has accepted and run come first, and then [ErrClosed].
//
// When the loop ends, for any reason, the context of the running calls is cancelled and
// the loop waits for them. Like any range loop, it waits for a source that has yielded to
// return. It cannot interrupt a source that is between items, and waits 20 ms for that.
// One that takes longer keeps its goroutine until it yields or returns. That item is then
// discarded, and a panic is treated as that of a submitted task.
func Stream[T, R any](ctx context.Context, p *Pool, items iter.Seq[T], ahead int,
	fn func(context.Context, T) (R, error),
) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		var (
			none R
			err  error
		)
		switch {
		case fn == nil || p == nil:
			err = ErrNilTask
		case ctx == nil:
			err = errNilContext
		case items == nil:
			err = errors.New("leeway: the items of Stream are nil")
		case ahead < 1:
			err = errTooSmall("Stream's ahead", ahead, 1)
		case p.Closed():
			err = ErrClosed
		default:
			err = ctx.Err()
		}
		if err != nil {
			yield(none, p.refuse(err))
			return
		}
		stream.Run(ctx, &p.core, p.observer, items, ahead, fn, yield)
	}
}
