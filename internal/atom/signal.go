package atom

// A Signal wakes one goroutine. Wake-ups merge, and one may be left over from an
// earlier wait, so the goroutine must check its condition in a loop.
type Signal chan struct{}

// NewSignal returns a Signal that holds no wake-up.
func NewSignal() Signal { return make(Signal, 1) }

// Send leaves a wake-up, and never blocks.
func (s Signal) Send() {
	Yield()
	select {
	case s <- struct{}{}:
	default:
	}
}

// Wait blocks until it can consume a wake-up, or until done, which may be nil,
// is closed.
func (s Signal) Wait(done <-chan struct{}) {
	switch {
	case s.awaitTurn(done):
	case done == nil:
		<-s
	default:
		select {
		case <-s:
		case <-done:
		}
	}
}

// Ended reports whether done, which may be nil, is closed.
func Ended(done <-chan struct{}) bool {
	if done == nil {
		return false
	}
	select {
	case <-done:
		return true
	default:
		return false
	}
}

// A Timer is a call that [AfterDelay] has put off.
type Timer interface{ Stop() bool }
