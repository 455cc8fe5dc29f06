package explore

import "fmt"

// Active reports whether the caller is a thread of an explored program.
func Active() bool { return active != nil }

// Yield is a yield point. Outside an exploration it does nothing.
func Yield() {
	if r := active; r != nil && !r.muted {
		r.yield(nil)
	}
}

// YieldToRead is [Yield] before an access that changes nothing.
func YieldToRead() {
	if r := active; r != nil && !r.muted {
		t := r.now
		t.reading = true
		r.yield(nil)
		t.reading = false
	}
}

// Enter is a yield point that stands in for the caller's next one. A test calls
// it before it notes that an operation has begun, so that the operation's
// interval is as short as it can be.
func Enter() {
	YieldToRead()
	active.now.entered = true
}

// Await is a yield point that the caller passes only when ready holds. Accesses
// that ready makes are not steps.
func Await(ready func() bool) { active.yield(ready) }

// Settle waits until no other thread can move.
func Settle() {
	t := active.now
	t.settling, t.entered = true, false
	active.yield(nil)
}

// Go starts a thread, which may end by [runtime.Goexit].
func Go(body func()) {
	active.spawn(body)
	active.now.entered = false // there is a new choice to offer
}

// Race runs each function as a thread, and waits for them all. These are the
// threads that [Stopping] stops.
func Race(bodies ...func()) {
	left := len(bodies)
	for _, body := range bodies {
		active.spawn(func() { body(); left-- }).rivals = &left
	}
	Await(func() bool { return left == 0 })
}

// Choose returns a number from 0 up to n. It is part of the schedule, so an
// exhaustive search tries each. Within [Plainly] it is 0.
func Choose(n int) int {
	r := active
	if r.plainly {
		return 0
	}
	v := r.value(n)
	if r.failure != "" {
		panic(unwind{})
	}
	r.schedule.add(v)
	return v
}

// Score says how near the run came to failing. [Climbing] seeks a high score,
// and every search reports the highest.
func Score(n int) { active.score = n }

// Failf ends the run as a failure.
func Failf(format string, args ...any) {
	if active.failure == "" {
		active.failure = fmt.Sprintf(format, args...)
	}
	panic(unwind{})
}

// Describe adds a line to the report of a failed run. It is for a program that
// chooses what to do.
func Describe(format string, args ...any) {
	if tr := active.trace; tr != nil {
		tr.stack += fmt.Sprintf(format, args...) + "\n"
	}
}

// OnCommit sets what [Commit] calls on this thread. Accesses that f makes are
// not steps.
func OnCommit(f func()) { active.now.onCommit = f }

// Commit marks the instant at which the caller's operation took effect.
func Commit() {
	if r := active; r != nil && r.now.onCommit != nil {
		Atomically(r.now.onCommit)
	}
}

// Atomically calls f with no switch of threads. f must not block.
func Atomically(f func()) {
	r := active
	was := r.muted
	r.muted = true
	defer func() { r.muted = was }()
	f()
}

// Plainly calls f under one schedule only, with no preemption. It keeps a
// program's setting up and tearing down from multiplying the search.
func Plainly(f func()) {
	active.plainly = true
	f()
	active.plainly = false
}

// Locked adds n to the number of locks that the caller holds.
func Locked(n int) { active.now.locks += n }
