package core

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/engine"
)

// A Lifetime is a pool's context. Admission and [engine.Worker.Begin] each check it for
// themselves, so nothing depends on how soon the shutdown follows. A nil one never ends.
type Lifetime struct {
	ctx  context.Context
	done <-chan struct{}
	err  func() error // matches ErrClosed, and the context's error and cause
}

func newLifetime(ctx context.Context) *Lifetime {
	return &Lifetime{ctx, ctx.Done(), sync.OnceValue(func() error {
		if err, cause := ctx.Err(), context.Cause(ctx); !errors.Is(cause, err) {
			return fmt.Errorf("%w: %w: %w", engine.ErrClosed, err, cause)
		}
		return fmt.Errorf("%w: %w", engine.ErrClosed, context.Cause(ctx))
	})}
}

// Ended reports whether the context has ended.
func (l *Lifetime) Ended() bool { return l != nil && atom.Ended(l.done) }

// Explain returns err, unless the pool's context has ended and err matches either
// ErrClosed or that context's error. It then returns an error that matches both. A task
// often has the same context, and either end may be noticed first. The caller must hold
// no lock.
func (l *Lifetime) Explain(err error) error {
	if !l.Ended() {
		return err
	}
	switch ended := l.ctx.Err(); {
	case err == engine.ErrClosed || err == ended: //nolint:errorlint // it has nothing more to say
		return l.err()
	case errors.Is(err, ended) && !errors.Is(err, engine.ErrClosed):
		return fmt.Errorf("%w (%w)", err, engine.ErrClosed)
	}
	return err
}
