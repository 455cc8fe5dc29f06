// Package trial times workloads in interleaved rounds, and compares their
// entries round by round. It knows nothing of what is timed.
package trial

import (
	"runtime"
	"time"
)

// A Workload is one job, and the entries that compete at it.
type Workload struct {
	Name   string // what -run matches
	Title  string
	Method string
	// Note, if set, is what a reader must know to judge the workload's ratios. The
	// tables and the plot show it beside the title.
	Note string
	// Tasks is the size of a trial. A slow entry, other than the first, gets half
	// of it, a quarter, and so on, unless Fixed is set.
	Tasks int
	Fixed bool
	// Every, if above 1, runs the workload in one round of that many.
	Every int
	// Isolated runs the workload on its own, after every round of those that are
	// not. It is for one that starts many goroutines: the runtime never frees their
	// records, which changes what the collector costs in all later trials.
	Isolated bool
	// Untimed says that only the samples' figures mean anything.
	Untimed bool
	// Entries starts with the one whose time the others are divided by.
	Entries     []Entry
	Comparisons []Comparison
	Limits      []Limit
}

// An Entry is one way to do a workload.
type Entry struct {
	Name string
	// Variant tells apart entries of one name, such as channels of several sizes.
	// The tables and ratios use only the fastest of them.
	Variant string
	// Peer marks what a user might choose instead of leeway, as opposed to leeway
	// itself or a baseline such as a loop with no pool.
	Peer bool
	// Skip, if set, is why the entry is not run.
	Skip string
	// Run does one trial from scratch. It fails unless every task ran.
	Run func(Spec) (Sample, error)
}

// A Spec asks for one trial.
type Spec struct {
	Tasks int
	// Audit asks that each task be told from the others and checked to run exactly
	// once, whatever that costs. The trial's time is not used.
	Audit bool
}

// A Sample is what one trial measured.
type Sample struct {
	Tasks         int
	Elapsed       time.Duration
	Allocs, Bytes uint64
	Figures       []Figure
}

// A Figure is a measurement other than time per task. Its name gives its unit.
type Figure struct {
	Name  string
	Value float64
}

// A Comparison asks for the fastest rival's time over one entry's.
type Comparison struct {
	Label string
	Of    string
	// Against names the rivals, which may be any entries. Nil means every peer.
	Against []string
	// Divisor, if set, divides the rival's time, as for a perfect speed-up.
	Divisor float64
	// Target, if set, is the least ratio that the JSON reports as met. The tables
	// do not show it.
	Target float64
}

// A Limit is the least or the most that one of an entry's figures should be. Only
// the JSON reports it.
type Limit struct {
	Label, Of, Figure string
	Min, Max          float64 // zero is no limit
}

// Measure times f, which does that many tasks, from a freshly collected heap.
func Measure(tasks int, f func()) Sample {
	return MeasureBeside(func() func() { return func() {} }, tasks, f)
}

// MeasureBeside is Measure with other work in the process. That is started after the
// collection, which it would slow, and is started and stopped outside the timed part.
func MeasureBeside(other func() (stop func()), tasks int, f func()) Sample {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	stop := other()
	start := time.Now()
	f()
	elapsed := time.Since(start)
	stop()
	runtime.ReadMemStats(&after)
	return Sample{
		Tasks: tasks, Elapsed: max(elapsed, 1),
		Allocs: after.Mallocs - before.Mallocs, Bytes: after.TotalAlloc - before.TotalAlloc,
	}
}

// Nanos returns the time per task.
func (s Sample) Nanos() float64 { return float64(s.Elapsed) / float64(s.Tasks) }

// Label returns the entry's name and variant.
func (e Entry) Label() string {
	if e.Variant == "" {
		return e.Name
	}
	return e.Name + ", " + e.Variant
}
