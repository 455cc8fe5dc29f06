package explore

import "fmt"

// Exhaustive tries every schedule with at most so many preemptions, which are
// switches away from a thread that could go on. The long form keeps raising the
// limit.
func Exhaustive(preemptions int) Search { return deepening(preemptions, nil) }

// Stopping is [Exhaustive], and also stops each thread of a [Race] at each yield
// point in turn. The rest of that Race must then finish without it. Only after
// that does it go on, so that the program can check its final state.
func Stopping(preemptions int) Search {
	return deepening(preemptions, func(t *Thread) bool { return t.rivals != nil })
}

// StoppingOutsideLocks is [Stopping], but spares a thread that holds a lock.
func StoppingOutsideLocks(preemptions int) Search {
	return deepening(preemptions, func(t *Thread) bool { return t.rivals != nil && t.locks == 0 })
}

func deepening(preemptions int, stoppable func(*Thread) bool) Search {
	return func(s *searcher) {
		for limit := preemptions; ; limit++ {
			w := &walker{limit: limit, stoppable: stoppable}
			for more := true; more; more = w.advance() {
				if !s.try(w) || limit > preemptions && !s.spare() {
					return
				}
			}
			if !w.pruned {
				s.covered = ", all there are"
				return
			}
			if s.covered = fmt.Sprintf(", all with up to %d preemptions", limit); !s.spare() {
				return
			}
		}
	}
}

// A walker goes depth first through the tree of decisions. It keeps no states:
// each run follows path from the root, and then takes first branches.
type walker struct {
	limit     int
	stoppable func(*Thread) bool // nil if no thread is
	path      []fork
	pruned    bool // the limit has cut off a branch

	depth, preemptions int // of this run
	stopped            bool
}

type fork struct{ taken, branches int }

// advance moves to the next schedule, and reports false if there is none.
func (w *walker) advance() bool {
	w.depth, w.preemptions, w.stopped = 0, 0, false
	for n := len(w.path) - 1; n >= 0; n-- {
		if w.path[n].taken++; w.path[n].taken < w.path[n].branches {
			w.path = w.path[:n+1]
			return true
		}
	}
	return false
}

func (w *walker) value(n int) int {
	if n == 1 {
		return 0
	}
	if w.depth == len(w.path) {
		w.path = append(w.path, fork{0, n})
	}
	f := w.path[w.depth]
	if w.depth++; f.branches != n {
		active.failure = diverged
		return 0
	}
	return f.taken
}

func (w *walker) thread(runnable []*Thread, running *Thread) *Thread {
	if running == nil {
		return runnable[w.value(len(runnable))]
	}
	if w.preemptions == w.limit {
		runnable, w.pruned = runnable[:1], true
	}
	branches := len(runnable)
	if w.stoppable != nil && !w.stopped && w.stoppable(running) {
		branches++
	}
	i := w.value(branches)
	if i == len(runnable) {
		w.stopped = true
		return nil
	}
	if i > 0 {
		w.preemptions++
	}
	return runnable[i]
}
