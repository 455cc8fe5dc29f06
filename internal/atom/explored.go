//go:build leeway_explore

package atom

import (
	"context"
	"runtime"
	"sync"
	"time"

	"github.com/leeway/leeway/internal/explore"
)

// Exploring reports whether accesses are yield points in this build.
const Exploring = true

// Yield marks a shared access that does not go through this package.
func Yield() { explore.Yield() }

// Commit marks that the access just made is the instant at which the caller's
// operation took effect.
func Commit() { explore.Commit() }

// Go starts a goroutine, or within an exploration a thread.
func Go(f func()) {
	if explore.Active() {
		explore.Go(f)
		return
	}
	go f()
}

// AfterFunc is [context.AfterFunc], on a thread of the exploration if there is
// one.
func AfterFunc(ctx context.Context, f func()) (stop func() bool) {
	if !explore.Active() {
		return context.AfterFunc(ctx, f)
	}
	stopped := false
	explore.Go(func() {
		if explore.Await(func() bool { return stopped || ctx.Err() != nil }); !stopped {
			f()
		}
	})
	return func() bool {
		Yield()
		inTime := !stopped && ctx.Err() == nil
		stopped = stopped || inTime
		return inTime
	}
}

// AfterDelay is [time.AfterFunc]. Within an exploration the delay may end at any
// step.
func AfterDelay(d time.Duration, f func()) Timer {
	if !explore.Active() {
		return time.AfterFunc(d, f)
	}
	t := new(exploredTimer)
	explore.Go(func() {
		if Yield(); !t.over {
			t.over = true
			f()
		}
	})
	return t
}

type exploredTimer struct{ over bool }

func (t *exploredTimer) Stop() bool {
	inTime := !t.over
	t.over = true
	return inTime
}

// SpinUntil lets other goroutines run until ready holds.
func SpinUntil(ready func() bool) {
	if explore.Active() {
		explore.Await(ready)
		return
	}
	for !ready() {
		runtime.Gosched()
	}
}

// A Mutex is a [sync.Mutex] that the explorer can wait for.
type Mutex struct {
	plain sync.Mutex
	held  bool // by an explored thread
}

// Lock locks m.
func (m *Mutex) Lock() {
	if !explore.Active() {
		m.plain.Lock()
		return
	}
	explore.Await(func() bool { return !m.held })
	m.held = true
	explore.Locked(1)
}

// TryLock locks m if it is free, and reports whether it did.
func (m *Mutex) TryLock() bool {
	if !explore.Active() {
		return m.plain.TryLock()
	}
	if Yield(); m.held {
		return false
	}
	m.held = true
	explore.Locked(1)
	return true
}

// Unlock unlocks m. It is no yield point: others can already find m held at each
// yield point that it guards.
func (m *Mutex) Unlock() {
	if !explore.Active() {
		m.plain.Unlock()
		return
	}
	if !m.held {
		explore.Failf("unlock of an unlocked Mutex")
	}
	m.held = false
	explore.Locked(-1)
}

// awaitTurn keeps an explored thread back until its wait would not block. It
// consumes the wake-up if there is one, since a select would choose at random.
func (s Signal) awaitTurn(done <-chan struct{}) (woken bool) {
	if !explore.Active() {
		return false
	}
	explore.Await(func() bool { return len(s) > 0 || Ended(done) })
	if len(s) > 0 {
		<-s
	}
	return true
}

func (p *Parker) awaitTurn() {
	if explore.Active() {
		explore.Await(func() bool { return p.state.Load() == parkerWoken })
	}
}
