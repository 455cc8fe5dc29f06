package local

import (
	"errors"
	"io"
	"iter"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// A List holds the Locals that a pool must close when its last task has ended.
type List struct {
	mu     atom.Mutex
	open   list.List[io.Closer]
	Anchor *Anchor       // nil unless the pool has a context
	closed chan struct{} // made by the call that closes them
	err    error         // written before that channel is closed
}

// An Anchor is kept alive by a pool's context. It points into the pool, and so keeps
// that alive too, while the list is not empty.
type Anchor struct{ list *List }

func (l *List) add(n *list.Node[io.Closer], local io.Closer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open.PushBack(n, local)
	if l.Anchor != nil {
		l.Anchor.list = l
	}
}

func (l *List) remove(n *list.Node[io.Closer]) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open.Remove(n)
	if l.Anchor != nil && l.open.Empty() {
		l.Anchor.list = nil
	}
}

// Empty reports whether there is no Local to close.
func (l *List) Empty() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.open.Empty()
}

// CloseAll closes the Locals, or waits for the call that does, and returns their errors.
func (l *List) CloseAll() error {
	l.mu.Lock()
	closed := l.closed
	first := closed == nil && !l.open.Empty()
	if first {
		l.closed = make(chan struct{})
		defer close(l.closed)
	}
	l.mu.Unlock()
	if first {
		l.err = closeEach(l.open.Drain(&l.mu))
	} else if closed != nil {
		atom.NewSignal().Wait(closed)
	}
	return l.err
}

// closeEach closes them all, last first, and joins the errors. The calls are deferred so
// that one which calls runtime.Goexit does not stop the rest.
func closeEach[C io.Closer](closers iter.Seq[C]) (err error) {
	var errs []error
	defer func() { err = errors.Join(errs...) }()
	for c := range closers {
		defer func() { errs = append(errs, c.Close()) }()
	}
	return nil
}
