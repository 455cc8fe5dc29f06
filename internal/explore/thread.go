package explore

// A Thread is one thread of a program. One made by [Hold] moves only when it is
// told to, which is how a test scripts a schedule.
type Thread struct {
	id       int
	body     func()
	host     *host
	onCommit func()
	site     string // of the yield point that it is at, when tracing

	ready    func() bool // unless nil, what it waits for
	entered  bool        // it was just chosen, so its next yield point offers no choice
	reading  bool        // its next access changes nothing
	settling bool        // it waits until nothing else can move
	done     bool

	rivals  *int // in a Race, how many of its threads have not finished
	locks   int
	stopped bool // until the rest of its Race has finished

	held  bool
	pause func() bool // whether to hold it again, at a yield point
}

// Hold starts a thread that does not move.
func Hold(body func()) *Thread {
	t := active.spawn(body)
	t.held, t.entered = true, false
	return t
}

// Done reports whether t has ended.
func (t *Thread) Done() bool { return t.done }

// Step lets t make n accesses, or fewer if it ends.
func (t *Thread) Step(n int) {
	if t.host == nil {
		n++ // it has yet to reach its first yield point
	}
	if n > 0 {
		t.runUntil(func() bool { n--; return n == 0 })
	}
}

// RunToWrite lets t go on until it is next about to make an access that may
// change something, or ends. A stall does most harm there.
func (t *Thread) RunToWrite() { t.runUntil(func() bool { return !t.reading }) }

// RunTo lets t go on to its next yield point inside the given functions, each
// of which calls the next directly. A function is given by the end of its full
// name. The run fails if t ends first.
func (t *Thread) RunTo(functions ...string) {
	if t.runUntil(func() bool { return inside(functions) }); t.done {
		Failf("thread %d ended before it reached %s", t.id, functions)
	}
}

// Finish lets t run to its end.
func (t *Thread) Finish() { t.runUntil(nil) }

func (t *Thread) runUntil(pause func() bool) {
	t.held, t.pause = false, pause
	Await(func() bool { return t.held || t.done })
}
