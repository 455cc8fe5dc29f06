package explore

import "iter"

// A host is a coroutine that runs one thread after another. Reuse saves growing
// a new stack in every run.
type host struct {
	guest *Thread
	next  func() (struct{}, bool)
	yield func(struct{}) bool
	stop  func()
	spent bool // its guest has called runtime.Goexit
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
			h.serve()
		}
	})
	return h
}

// serve runs the guest. A Goexit would spread to whoever resumed the coroutine, so
// it is held back until release.
func (h *host) serve() {
	returned := false
	defer func() {
		if h.spent = !returned; h.spent {
			h.suspend()
		}
	}()
	active.main(h.guest)
	returned = true
}

func (h *host) resume()  { h.next() }
func (h *host) suspend() { h.yield(struct{}{}) }

func (h *host) release() {
	if !h.spent {
		idleHosts = append(idleHosts, h)
		return
	}
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		h.stop()
	}()
	<-exited
}

// dismissHosts ends the coroutines, so that a search leaks no goroutine.
func dismissHosts() {
	for _, h := range idleHosts {
		h.stop()
	}
	idleHosts = nil
}
