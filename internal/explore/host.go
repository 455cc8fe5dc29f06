package explore

import "iter"

// A host is a coroutine that runs one thread after another. Reuse saves growing
// a new stack in every run.
type host struct {
	guest *Thread
	next  func() (struct{}, bool)
	yield func(struct{}) bool
	stop  func()
}

var idleHosts []*host

func hire(t *Thread) *host {
	if n := len(idleHosts) - 1; n >= 0 {
		h := idleHosts[n]
		idleHosts, h.guest = idleHosts[:n], t
		return h
	}
	h := &host{guest: t}
	h.next, h.stop = iter.Pull(func(yield func(struct{}) bool) {
		h.yield = yield
		for more := true; more; more = yield(struct{}{}) {
			active.main(h.guest)
		}
	})
	return h
}

func (h *host) resume()  { h.next() }
func (h *host) suspend() { h.yield(struct{}{}) }
func (h *host) release() { idleHosts = append(idleHosts, h) }

// dismissHosts ends the coroutines, so that a search leaks no goroutine.
func dismissHosts() {
	for _, h := range idleHosts {
		h.stop()
	}
	idleHosts = nil
}
