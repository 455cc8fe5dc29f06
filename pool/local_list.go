package pool

import (
	"errors"
	"io"
	"iter"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// A localList holds the Locals that a pool must close when its last task has ended.
type localList struct {
	mu     atom.Mutex
	open   list.List[io.Closer]
	anchor *localsAnchor // nil unless the pool has a context
	closed chan struct{} // made by the call that closes them
	err    error         // written before that channel is closed
}

// A localsAnchor is kept alive by a pool's context. It points into the pool, and so keeps
// that alive too, while the list is not empty.
type localsAnchor struct{ list *localList }

func (l *localList) add(n *list.Node[io.Closer], local io.Closer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open.PushBack(n, local)
	if l.anchor != nil {
		l.anchor.list = l
	}
}

func (l *localList) remove(n *list.Node[io.Closer]) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open.Remove(n)
	if l.anchor != nil && l.open.Empty() {
		l.anchor.list = nil
	}
}

func (l *localList) empty() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.open.Empty()
}

// closeAll closes the Locals, or waits for the call that does, and returns their errors.
func (l *localList) closeAll() error {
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
