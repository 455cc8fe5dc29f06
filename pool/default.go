package pool

import "sync"

var defaultPool = sync.OnceValue(func() *Pool {
	p, err := New(set(func(c *config) { c.isDefault = true }))
	if err != nil {
		panic(err) // the defaults are valid on any machine
	}
	return p
})

// Default returns the pool behind [Submit] and [Wait], which is made on first use
// with the defaults of [New]. Its Close and Shutdown only return an error. Its
// workers follow GOMAXPROCS within about a second, until its Resize is called.
//
// None of its goroutines, timers or channels outlives a Wait. So tests that end
// with Wait pass goleak, and may use it in and out of testing/synctest bubbles, one
// at a time.
func Default() *Pool { return defaultPool() }

// Submit queues fn on the [Default] pool.
func Submit(fn func()) error { return defaultPool().Submit(fn) }

// Wait is [Pool.Wait] on the [Default] pool.
func Wait() { defaultPool().Wait() }
