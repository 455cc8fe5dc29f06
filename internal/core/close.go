package core

import (
	"context"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/list"
)

// A Watcher waits for something that a closing pool may never bring.
type Watcher interface {
	// PoolClosing is called with no lock held.
	PoolClosing()
}

// Watchers is a list of them, under a lock that is taken last.
type Watchers struct {
	mu   atom.Mutex
	list list.List[Watcher]
}

// Add has w told when closing begins. The caller must then check whether it has.
func (ws *Watchers) Add(n *list.Node[Watcher], w Watcher) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	ws.list.PushBack(n, w)
}

// Remove must follow each Add.
func (ws *Watchers) Remove(n *list.Node[Watcher]) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	ws.list.Remove(n)
}

// Stop begins closing, with the end of ctx as a deadline, and releases blocked submitters.
func (c *Core) Stop(ctx context.Context) {
	c.Engine.Stop(ctx)
	c.Capacity.Close()
	for w := range c.OnClose.list.Drain(&c.OnClose.mu) {
		w.PoolClosing()
	}
}
