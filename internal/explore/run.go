package explore

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
)

// maxSteps is how many yield points a run may pass before it is a livelock.
const maxSteps = 50_000

// active is the run in progress, or nil.
var active *run

// A run is one execution of a program.
type run struct {
	strategy
	live     []*Thread // in order of birth
	runnable []*Thread // scratch for pick
	now      *Thread   // nil when none is left
	born     int
	steps    int
	score    int
	schedule schedule

	plainly bool   // the strategy is not asked which thread to run
	muted   bool   // a callback is running, and its accesses are not steps
	failure string // once set, every thread unwinds
	trace   *trace // nil unless the steps are wanted
}

// unwind is the panic that ends the threads of a failed run.
type unwind struct{}

// execute runs the program once. It reuses r's buffers.
func (r *run) execute(program func()) {
	if active != nil {
		panic("explore: another exploration is in progress")
	}
	*r = run{strategy: r.strategy, trace: r.trace, live: r.live[:0], runnable: r.runnable, schedule: r.schedule[:0]}
	active = r
	defer func() { active = nil }()

	for r.now = r.spawn(program); r.now != nil && r.failure == ""; {
		if t := r.now; r.resume(t) && r.failure == "" {
			r.now = r.pick(t)
		}
	}
	for len(r.live) > 0 {
		r.now = r.live[0]
		r.resume(r.now)
	}
}

func (r *run) spawn(body func()) *Thread {
	t := &Thread{id: r.born, body: body, entered: true}
	r.born++
	r.live = append(r.live, t)
	return t
}

// resume runs t until it is switched out, and reports whether it has ended.
func (r *run) resume(t *Thread) bool {
	if t.host == nil {
		t.host = newHost(t)
	}
	t.host.resume()
	if t.done {
		t.host.release()
		i := slices.Index(r.live, t)
		r.live = slices.Delete(r.live, i, i+1)
	}
	return t.done
}

// main is the whole life of a thread.
func (r *run) main(t *Thread) {
	defer func() {
		t.done = true
		if p := recover(); p != nil && r.failure == "" {
			r.failure = fmt.Sprintf("thread %d panicked: %v", t.id, p)
			if r.trace != nil {
				r.trace.stack += string(debug.Stack())
			}
		}
	}()
	if r.failure == "" {
		t.body()
	}
}

// yield lets the strategy switch threads. The caller goes on only when ready,
// unless that is nil, holds.
func (r *run) yield(ready func() bool) {
	t := r.now
	if r.failure != "" {
		panic(unwind{})
	}
	if r.trace != nil {
		t.site = callSite()
	}
	t.ready = ready
	if !t.entered || ready != nil {
		r.offer(t)
	}
	t.entered, t.ready = false, nil
	if r.trace != nil {
		r.trace.add(t)
	}
}

func (r *run) offer(t *Thread) {
	if r.steps++; r.steps > maxSteps {
		Failf("livelock: no end after %d steps", maxSteps)
	}
	if t.pause != nil && t.pause() {
		t.held = true
	}
	if r.plainly && r.canMove(t) {
		return // as pick would decide, but without a look at every thread
	}
	if next := r.pick(t); next != t && r.failure == "" {
		r.now = next
		t.host.suspend()
	}
	if r.failure != "" {
		panic(unwind{})
	}
}

// pick returns the thread to run after last. It returns nil if none is left, or
// the run has failed.
func (r *run) pick(last *Thread) *Thread {
	for r.failure == "" {
		last = r.collect(last)
		switch n := len(r.runnable); {
		case n == 0:
			if !r.unstick() {
				return nil
			}
		case n == 1 || r.plainly:
			return r.runnable[0]
		default:
			if next := r.thread(r.runnable, last); next != nil {
				r.schedule.add(next.id)
				return next
			}
			if r.failure == "" {
				r.schedule.add(stop)
				last.stopped = true
			}
		}
	}
	return nil
}

// collect lists the runnable threads. If last is one, it comes first and is
// returned.
func (r *run) collect(last *Thread) (running *Thread) {
	r.runnable = r.runnable[:0]
	for _, t := range r.live {
		if !r.canMove(t) {
			continue
		}
		r.runnable = append(r.runnable, t)
		if t == last {
			running, r.runnable[len(r.runnable)-1], r.runnable[0] = t, r.runnable[0], t
		}
	}
	return running
}

func (r *run) canMove(t *Thread) bool {
	r.muted = true
	ready := !t.held && !t.stopped && !t.settling && (t.ready == nil || t.ready())
	r.muted = false
	return ready
}

// unstick handles a state in which no thread can move, and reports whether one
// now can.
func (r *run) unstick() bool {
	for _, t := range r.live {
		if t.settling {
			t.settling = false
			return true
		}
	}
	for _, t := range r.live {
		if !t.stopped {
			continue
		}
		if *t.rivals > 1 {
			r.failure = fmt.Sprintf("not lock-free: others wait for stopped thread %d", t.id)
			return false
		}
		t.stopped = false // the others have finished without it
		return true
	}
	if len(r.live) > 0 {
		var ids []string
		for _, t := range r.live {
			ids = append(ids, fmt.Sprint(t.id))
			if r.trace != nil {
				r.trace.stack += fmt.Sprintf("thread %d waits at %s\n", t.id, t.site)
			}
		}
		r.failure = "deadlock: no way on for thread " + strings.Join(ids, ", ")
	}
	return false
}
